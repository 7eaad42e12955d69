"""Which signal coordination scheme works best on a street, and by how much."""

TYPE_CHECKING = False  # every workflow job imports this package, and `typing` is slow to import

if TYPE_CHECKING:
    from greenband.api import (
        Comparison,
        compare,
        diagram,
        import_sumo,
        import_utdf,
        load,
        plan,
        predict,
        read,
        run,
        simulate,
        timings,
    )
    from greenband.errors import InputError

__all__ = [
    "Comparison",
    "InputError",
    "compare",
    "diagram",
    "import_sumo",
    "import_utdf",
    "load",
    "plan",
    "predict",
    "read",
    "run",
    "simulate",
    "timings",
]


def __getattr__(name: str) -> object:
    """The API loads on first use: every workflow job imports this package, and few need pandas."""
    if name == "__version__":
        from importlib.metadata import version

        return version(__name__)
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    from greenband import api

    return getattr(api, name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
