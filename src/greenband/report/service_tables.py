"""Travel times, levels of service, v/c and queues, as an engineer reads them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from statistics import fmean

from greenband.analysis.measures import Measure, column
from greenband.analysis.ranking import Entry, Ranking
from greenband.analysis.service import Place, Service, service_by_place
from greenband.corridor import Corridor, Direction
from greenband.metrics.records import ALL_APPROACHES
from greenband.metrics.service import LEVEL_LIMITS_S, LEVELS
from greenband.report.document import Block, Cell, Fold, Table
from greenband.report.scheme_tables import changes_table, means_table
from greenband.report.wording import NO_VALUE, listed, marks_note, number, scheme_label

LEVELS_NOTE = (
    f"Levels of service A to E end at {listed([str(s) for s in LEVEL_LIMITS_S])} s of delay, as in "
    "the Highway Capacity Manual."
)
_WORST_SHOWN = 20


def street_measures(corridor: Corridor) -> list[Measure]:
    label = f"Travel time {next(iter(corridor.streets))}".rstrip()
    return [
        column("outbound_travel_s", f"{label} {corridor.outbound}", "s", 0),
        column("inbound_travel_s", f"{label} {corridor.inbound}", "s", 0),
        column("delay_veh_h_per_h", "Delay", "vehicle-hours an hour"),
    ]


def service_blocks(ranking: Ranking, named: Callable[[str], str]) -> list[Block]:
    """`named` gives a table's name within its report."""
    wanted = [
        measure
        for measure in street_measures(ranking.corridor)
        if any(measure.by_seed(entry.case) for entry in ranking.measured)
    ]
    title = "From the first stop line to the last, and all vehicles' delay"
    blocks: list[Block] = [means_table(ranking, wanted, named("travel"), title)]
    if wanted and ranking.baseline:
        blocks.append(changes_table(ranking, wanted, named("travel-change"), "Change in these"))
    services = [service_by_place(entry.case) for entry in ranking.measured]
    rows = [
        [Cell(s.id), *(level_cell(own.get((s.id, ALL_APPROACHES))) for own in services)]
        for s in ranking.corridor.all_signals
    ]
    headings = ["Signal", *map(scheme_label, ranking.measured)]
    note = f"{LEVELS_NOTE} Intervals: approaches.csv. {marks_note(ranking)}".strip()
    table = Table(
        named("level-of-service"), "Delay (s/veh) and level of service", headings, rows, note
    )
    blocks += [table] if ranking.corridor.is_corridor else _worst_first(table, services)
    for entry, own in zip(ranking.measured, services, strict=True):
        blocks.append(
            Fold(f"v/c, queues and arrivals: {scheme_label(entry)}", [_detail(entry, own)])
        )
    return blocks


def _worst_first(table: Table, services: list[dict[Place, Service]]) -> list[Block]:
    """A long table is folded away, behind its signals with the most delay under any scheme."""
    if len(table.rows) <= 2 * _WORST_SHOWN:
        return [table]

    def delay_s(row: Sequence[Cell]) -> float:
        found = (own.get((row[0].text, ALL_APPROACHES)) for own in services)
        return max((fmean(s.delays_s.values()) for s in found if s and s.delays_s), default=0.0)

    rows = sorted(table.rows, key=delay_s, reverse=True)[:_WORST_SHOWN]
    title = f"{table.title} at the {_WORST_SHOWN} signals with the most delay"
    return [replace(table, name="", title=title, rows=rows), Fold("Every signal's level", [table])]


def level_cell(service: Service | None) -> Cell:
    if service is None or service.level is None:
        return NO_VALUE
    text = f"{number(fmean(service.delays_s.values()), 1)} {service.level}"
    return Cell(text, tone=f"heat-{LEVELS.index(service.level)}", number=True)


def figure_cell(value: float | None, decimals: int = 0, scale: int = 1, bad: bool = False) -> Cell:
    if value is None:
        return NO_VALUE
    shown = round(value * scale, decimals)
    return Cell(number(shown, decimals), tone="worse" * bad, number=True, value=(shown, None))


def v_c_cell(service: Service) -> Cell:
    return figure_cell(service.v_c, 2, bad=(service.v_c or 0) > 1)


def queue_cell(service: Service) -> Cell:
    return figure_cell(service.queue_95_m, bad=service.overflows)


def _detail(entry: Entry, services: Mapping[Place, Service]) -> Table:
    rows = []
    parts = [ALL_APPROACHES, *(part for d in Direction for part in (d, *d.movements))]
    for signal in entry.case.corridor.all_signals:
        for part in parts:
            if service := services.get((signal.id, part)):
                rows.append(
                    [
                        Cell(signal.id if part == ALL_APPROACHES else ""),
                        Cell(str(part)),
                        figure_cell(service.count_vph),
                        v_c_cell(service),
                        level_cell(service),
                        queue_cell(service),
                        figure_cell(service.storage_m),
                        figure_cell(service.arrivals_on_green, scale=100),
                    ]
                )
    headings = ["Signal", "Movement", "Count (veh/h)", "v/c", "Delay (s/veh) and level"]
    headings += ["95th-percentile queue (m)", "Storage (m)", "Arrivals on green (%)"]
    note = (
        "An approach or signal has the greatest v/c and queue of its movements. A movement with "
        "v/c over 1 is at F. A turn's queue includes its cars that cannot reach the bay. "
        "Intervals: movements.csv and approaches.csv."
    )
    return Table(
        "", f"Each signal, approach and movement under {entry.scheme}", headings, rows, note
    )
