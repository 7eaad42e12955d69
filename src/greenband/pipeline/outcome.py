"""What went wrong in a finished study, for the user who ran it."""

from collections.abc import Iterator
from pathlib import Path

from greenband.link_study import points
from greenband.pipeline import layout
from greenband.pipeline.failure import read_failure
from greenband.pipeline.grid import cells
from greenband.study.files import AnyStudy
from greenband.study.link import LinkStudy


def failures_of(study: AnyStudy, out: Path) -> list[str]:
    """A line for each distinct failure of a case."""
    reasons = ((case, read_failure(out / file)) for case, file in _last_files(study))
    return list(dict.fromkeys(f"{case}: {reason}" for case, reason in reasons if reason))


def _last_files(study: AnyStudy) -> Iterator[tuple[str, str]]:
    """The files that a failure anywhere is passed on to."""
    if isinstance(study, LinkStudy):
        yield from ((name, layout.LINK_RUN.format(point=name)) for name in points(study.settings))
        return
    for cell in cells(study):
        case = f"{cell.street.name}, {cell.contender.label}, demand {cell.level.demand:g}"
        if cell.level.direction_ratio:
            case += f", direction ratio {cell.level.direction_ratio:g}"
        yield from ((case, cell.path(layout.METRICS, seed)) for seed in cell.seeds)
        yield case, cell.path(layout.SHEETS)
