"""Where the files that ship with greenband are."""

from pathlib import Path


def bundled_root() -> Path:
    """The folder that holds Snakefile, workflow/ and scenarios/, in a wheel or a checkout."""
    package = Path(__file__).resolve().parent
    in_wheel = package / "bundled"
    return in_wheel if in_wheel.is_dir() else package.parents[1]
