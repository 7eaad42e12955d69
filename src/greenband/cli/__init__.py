"""The command line. Each module here with a function `command` is a subcommand of its name."""

import atexit
import gc
import io
import pkgutil
import signal
import sys
from importlib import import_module
from importlib.metadata import version
from typing import Annotated

import typer

from greenband.cli.invocation import Invocation
from greenband.errors import InputError, TimeLimitError
from greenband.pipeline.failure import PipelineError

_OBJECTS_BETWEEN_COLLECTIONS = 20_000  # the default of 700 spends a fifth of start-up collecting


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"greenband {version('greenband')}")
        raise typer.Exit


def _greenband(
    show_version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_print_version, is_eager=True),
    ] = False,
) -> None:
    """Which signal coordination scheme works best on a street, and by how much."""


def build_app() -> typer.Typer:
    app = typer.Typer(
        callback=_greenband,
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
        context_settings={"help_option_names": ["-h", "--help"]},
    )
    for module in pkgutil.iter_modules(__path__):
        if command := getattr(import_module(f"{__name__}.{module.name}"), "command", None):
            summary = (command.__doc__ or "").partition("\n")[0]  # Typer would cut it short
            app.command(module.name.replace("_", "-"), short_help=summary)(command)
    return app


def main(arguments: list[str] | None = None) -> None:
    """Exits 0, 1 if some of the work failed, or 2 for a mistake in what the user gave."""
    atexit.register(gc.freeze)  # spares a last collection of every module
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    invocation = Invocation(tuple(sys.argv[1:] if arguments is None else arguments))
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # names may be in a script the terminal lacks
    previous = signal.signal(signal.SIGTERM, lambda number, _: sys.exit(128 + number))
    try:
        build_app()(list(invocation.own_arguments), prog_name="greenband", obj=invocation)
    except (InputError, PipelineError, TimeLimitError) as error:
        print(f"greenband: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)
    finally:
        signal.signal(signal.SIGTERM, previous)
