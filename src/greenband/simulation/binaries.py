"""Find and run the programs that ship in SUMO's wheel."""

import os
import subprocess
from collections.abc import Sequence
from pathlib import Path

import sumo

from greenband.errors import InputError

SYSTEM_LIBRARIES = "libgl1 libx11-6 libxext6 libxrender1 libatomic1 libexpat1"
SUMO_HOME = Path(sumo.SUMO_HOME)


class SumoError(RuntimeError):
    """A SUMO program failed."""


def binary(name: str) -> str:
    return str(SUMO_HOME / "bin" / name)


def run_program(command: Sequence[str], folder: Path | None = None) -> str:
    """Run to the end and give what it printed."""
    done = subprocess.run(
        command,
        cwd=folder,
        env=os.environ | {"SUMO_HOME": str(SUMO_HOME)},
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )
    if done.returncode:
        raise SumoError(f"{Path(command[0]).name} failed: {(done.stderr or done.stdout).strip()}")
    return done.stdout + done.stderr


def require_sumo() -> None:
    """SUMO's wheel links to system libraries that slim images lack, even to run headless."""
    try:
        run_program([binary("sumo"), "--version"])
    except (SumoError, OSError) as error:
        remedy = f"Install its system libraries: sudo apt-get install -y {SYSTEM_LIBRARIES}"
        raise InputError("SUMO", f"it does not start ({error})", remedy) from error
