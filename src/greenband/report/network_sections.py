"""What a report adds where the signals form more than one street."""

from collections.abc import Iterator

from matplotlib.figure import Figure

from greenband.analysis.burden import per_passage, through_steps
from greenband.analysis.measures import DELAY
from greenband.analysis.ranking import Entry, Ranking
from greenband.analysis.service import service_by_place
from greenband.corridor import Movement
from greenband.metrics.statistics import paired_difference
from greenband.report.document import Cell, Table
from greenband.report.network_map import MOST_NAMED, Changes, change_limits_s, change_map
from greenband.report.scheme_tables import key_to
from greenband.report.wording import estimate_cell, scheme_label, scheme_phrase


def change_maps(ranking: Ranking) -> Iterator[tuple[Entry, Figure, str]]:
    """Each scheme's map against the baseline, with its caption."""
    baseline, network = ranking.baseline, ranking.corridor
    if baseline is None:
        return
    maps = [(e, _changes(e, baseline)) for e in ranking.measured if e is not baseline]
    limits_s = change_limits_s([changes for _, changes in maps])
    for entry, changes in (pair for pair in maps if pair[1]):
        caption = (
            f"Change in delay under {scheme_label(entry)} against {scheme_phrase(baseline)}, "
            "at each signal and on each road into it. Blue is less delay and orange more."
        )
        if any(change.half_width is not None for change in changes.values()):
            caption += " A thin road, or a mark with no outline, may be chance."
        else:
            caption += " One seed, so any of it may be chance."
        if len(network.all_signals) > MOST_NAMED:
            caption += " The signals that change most are named."
        yield entry, change_map(network, scheme_label(entry), changes, limits_s), caption


def corridor_table(ranking: Ranking, name: str) -> Table:
    rows = []
    for street_name, street in ranking.corridor.streets.items():
        measure = per_passage(street_name, through_steps(street))
        if street_name and any(measure.by_seed(entry.case) for entry in ranking.measured):
            delays = (estimate_cell(measure.estimate(e.case), DELAY) for e in ranking.measured)
            rows.append([Cell(street_name), Cell(str(len(street.signals)), number=True), *delays])
    headings = ["Corridor", "Signals", *map(scheme_label, ranking.measured)]
    title = "Delay at each signal of the traffic that follows a corridor (s/veh)"
    return Table(name, title, headings, rows, key_to(ranking))


def streets_to_draw(ranking: Ranking) -> list[str]:
    """The main street, then the corridors that some scheme singles out, and then the busiest."""
    main, *others = streets = ranking.corridor.streets
    plans = [entry.case.plan for entry in ranking.entries if entry.case.plan]
    chosen = [plan.details.get("corridors", ()) for plan in plans]
    singled = {name for names in chosen if len(names) < len(streets) for name in names}

    def order(name: str) -> tuple[bool, float]:
        street = streets[name]
        return name in singled, sum(
            street.signal(s).volume_vph(m) for s, m in through_steps(street)
        )

    return [main, *sorted(others, key=order, reverse=True)]


def _changes(entry: Entry, baseline: Entry) -> Changes:
    now, was = service_by_place(entry.case), service_by_place(baseline.case)
    places = (place for place in now if place in was and not isinstance(place[1], Movement))
    gaps = ((p, paired_difference(now[p].delays_s, was[p].delays_s)) for p in places)
    return {place: gap for place, gap in gaps if gap}
