"""The coordination rates of each plan, in all and link by link."""

from collections.abc import Sequence
from statistics import fmean

from greenband.analysis.ranking import Ranking
from greenband.metrics.coordination import LinkCoordination, coordination
from greenband.report.document import Block, Cell, Fold, Table
from greenband.report.wording import NO_VALUE, number

_RATES = ("Phase rate", "Bandwidth rate", "Rate of the plan's band")
_NOTE = (
    "The phase rate is the share of the upstream green that arrives on green. The bandwidth rate "
    "is the widest window between the two greens, over the downstream green. Both come from the "
    "timings alone, at the allowed speed that suits the link best. The plan's own band must also "
    "line up along its route, so it can be narrower."
)


def coordination_blocks(ranking: Ranking, name: str) -> list[Block]:
    """Nothing, if no plan has fixed times."""
    measured = {
        entry.scheme: links
        for entry in ranking.entries
        if entry.case.plan and (links := coordination(entry.case.corridor, entry.case.plan))
    }
    if not measured:
        return []
    rows = [[Cell(scheme), *_rate_cells(links)] for scheme, links in measured.items()]
    streets = "the arterial" if ranking.corridor.is_corridor else "the corridors"
    title = f"Coordination rates, as means over the links of {streets} and the routes"
    note = f"{_NOTE} In its mean, a link with no band counts as 0."
    tables = [_link_table(scheme, links) for scheme, links in measured.items()]
    return [
        Table(name, title, ["Scheme", *_RATES], rows, note),
        Fold("Coordination rates of every link", tables),
    ]


def _link_table(scheme: str, links: Sequence[LinkCoordination]) -> Table:
    rows = [
        [
            Cell(link.route),
            *(Cell(f"{step.signal} {step.movement}") for step in (link.upstream, link.downstream)),
            *(_cell(seconds, 1) for seconds in (link.green_s, link.band_s)),
            *_rate_cells([link]),
        ]
        for link in links
    ]
    headings = ["Route", "From", "To", "Downstream green (s)", "Widest window (s)", *_RATES]
    return Table("", f"Coordination under {scheme}", headings, rows, "Also in coordination.csv.")


def _rate_cells(links: Sequence[LinkCoordination]) -> list[Cell]:
    planned = [link.planned_rate or 0.0 for link in links]
    return [
        _cell(fmean(link.phase_rate for link in links), 2),
        _cell(fmean(link.band_rate for link in links), 2),
        _cell(fmean(planned), 2) if any(planned) else NO_VALUE,
    ]


def _cell(value: float, decimals: int) -> Cell:
    return Cell(number(value, decimals), number=True, value=(value, None))
