"""Start and close SUMO behind the TraCI API."""

import os
import shutil
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, NamedTuple

from greenband.simulation.binaries import SUMO_HOME, binary

TELEPORT_AFTER_S = 300
QUIET_OPTIONS = (
    *("--xml-validation", "never", "--xml-validation.routes", "never"),
    *("--no-step-log", "--no-warnings", "--duration-log.disable"),
)
_GUI_OPTIONS = ("--start", "--delay", "100", "--window-size", "1200,800")
Api = Any  # libsumo or traci: the same functions, neither with type information


class SumoFiles(NamedTuple):
    network: Path
    vehicles: Path
    additional: Sequence[Path]


def sumo_arguments(
    files: SumoFiles, seed: int, teleport_after_s: int = TELEPORT_AFTER_S
) -> list[str]:
    return [
        *("--net-file", str(files.network), "--route-files", str(files.vehicles)),
        *("--additional-files", ",".join(map(str, files.additional))),
        *("--seed", str(seed % 2**31), "--time-to-teleport", str(teleport_after_s)),
        # Otherwise one blocked driveway would hold up every other on its link.
        "--eager-insert",
        # Left turners caught in a junction can lock each other in; real drivers edge round.
        *("--ignore-junction-blocker", "5"),
        *QUIET_OPTIONS,
    ]


@contextmanager
def sumo_session(
    files: SumoFiles,
    seed: int,
    gui: bool = False,
    extra: Sequence[str] = (),
    teleport_after_s: int = TELEPORT_AFTER_S,
) -> Iterator[Api]:
    """A run of generated files."""
    with TemporaryDirectory() as scratch:
        files = plainly_named(files, Path(scratch))
        with started([*sumo_arguments(files, seed, teleport_after_s), *extra], gui) as api:
            yield api


@contextmanager
def started(arguments: Sequence[str], gui: bool = False) -> Iterator[Api]:
    """libsumo runs in this process and opens no socket; only sumo-gui needs traci."""
    os.environ["SUMO_HOME"] = str(SUMO_HOME)
    os.environ.setdefault("LIBSUMO_AS_TRACI", "quiet")
    if gui:
        from traci import main as api  # `traci` itself may already stand for libsumo
    else:
        import libsumo as api
    program = [binary("sumo-gui"), *_GUI_OPTIONS] if gui else [binary("sumo")]
    api.start([*program, *arguments])
    try:
        yield api
    finally:
        api.close()


def odometer_getter(api: Api) -> Callable[[str], float]:
    """`vehicle.getDistance`, without libsumo's wrapper: a run calls it millions of times."""
    compiled = getattr(api, "_libsumo", None)
    getter: Callable[[str], float] = getattr(
        compiled, "vehicle_getDistance", api.vehicle.getDistance
    )
    return getter


def alias(path: Path, target: Path) -> Path:
    """SUMO reads commas, per cent signs and colons in a path as syntax, so it gets aliases."""
    try:
        target.symlink_to(path.resolve())
    except OSError:
        shutil.copyfile(path, target)
    return target


def plainly_named(files: SumoFiles, folder: Path) -> SumoFiles:
    return SumoFiles(
        alias(files.network, folder / "network.net.xml"),
        alias(files.vehicles, folder / "vehicles.rou.xml"),
        [alias(path, folder / f"{n}.add.xml") for n, path in enumerate(files.additional)],
    )
