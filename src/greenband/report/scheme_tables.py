"""Tables with a row for each scheme."""

from collections.abc import Collection, Sequence
from dataclasses import replace

from greenband.analysis import measures
from greenband.analysis.measures import DELAY, STOPS, Measure, route_measures
from greenband.analysis.plans import cycles_run_s, cycles_s, mean_band_s, planned_stops
from greenband.analysis.ranking import Entry, Ranking
from greenband.analysis.routes import ALL_ROUTES
from greenband.corridor import Plan
from greenband.report.document import Cell, Table
from greenband.report.wording import (
    DASH,
    NO_VALUE,
    UNCLEAR,
    change_cell,
    estimate_cell,
    level_label,
    level_phrase,
    listed,
    marks,
    marks_note,
    number,
    scheme_label,
)

PROGRESSION = (
    measures.ARTERIAL_DELAY,
    measures.ARTERIAL_STOPS,
    measures.ARTERIAL_SPEED,
    measures.BAND_COVERAGE,
    measures.DROP_OUT,
    measures.QUEUE,
)
BUSES = (measures.BUS_DELAY, measures.BUS_STOPS, measures.BUS_NONSTOP, measures.PERSON_DELAY)


def key_to(*rankings: Ranking, changes: bool = False) -> str:
    """What the signs in a table of these rankings mean."""
    several = any(entry.finished > 1 for ranking in rankings for entry in ranking.entries)
    notes = ["Mean ± 95% interval over seeds." if several else "One seed: no intervals."]
    if changes:
        notes.append(f"Changes are paired by seed; {UNCLEAR} marks one that may be chance.")
    if any(r.selection and len({e.finished for e in r.measured}) > 1 for r in rankings):
        notes.append("Schemes that fell behind ran fewer seeds, so compare changes and not means.")
    return " ".join([*notes, marks_note(*rankings)]).strip()


def ranking_table(ranking: Ranking, name: str = "") -> Table:
    headings = ["Scheme", "Rank", *(["Seeds"] if ranking.selection else [])]
    for measure in (DELAY, STOPS):
        against = [f"{measure.label} against {entry.scheme} (%)" for entry in ranking.references]
        headings += [measure.heading, *against]
    rows = []
    for entry in ranking.entries:
        rank = Cell(str(entry.rank), number=True) if entry.rank else NO_VALUE
        seeds = [Cell(str(entry.finished), number=True)] if ranking.selection else []
        row = [Cell(scheme_label(entry)), rank, *seeds]
        for measure in (DELAY, STOPS):
            row.append(estimate_cell(measure.estimate(entry.case), measure))
            row += [_against(entry, reference, measure) for reference in ranking.references]
        if not entry.finished:
            row[2 + len(seeds)] = Cell(entry.status)
        rows.append(row)
    title = f"{ranking.corridor.name} at {level_phrase(ranking)}, least delay first"
    key = key_to(ranking, changes=bool(ranking.references) and len(ranking.measured) > 1)
    return Table(name, title, headings, rows, f"{key} {_ties_note(ranking)}".strip())


def with_stops_table(ranking: Ranking, name: str) -> Table:
    """Short cycles save delay at the price of stops, so the cycles stand beside this measure."""
    measure, entries = measures.DELAY_PLUS_STOPS, ranking.by(measures.DELAY_PLUS_STOPS)
    headings = ["Scheme", "Rank", measure.heading, "Against the first (%)", measures.CYCLE.heading]
    headings += ["Shortest to longest cycle (s)", measures.PEDESTRIAN_WAIT.heading]
    rows = [
        [
            Cell(scheme_label(entry)),
            Cell(str(entry.rank), number=True),
            estimate_cell(measure.estimate(entry.case), measure),
            _against(entry, entries[0], measure),
            estimate_cell(measures.CYCLE.estimate(entry.case), measures.CYCLE),
            _span_cell(cycles_run_s(entry.case).values()),
            estimate_cell(measures.PEDESTRIAN_WAIT.estimate(entry.case), measures.PEDESTRIAN_WAIT),
        ]
        for entry in entries
    ]
    note = key_to(ranking, changes=len(entries) > 1)
    note += " Cycles are measured from the lights shown, and the range is of the signals' means."
    if all(row[-1] == NO_VALUE for row in rows):
        headings, rows = headings[:-1], [row[:-1] for row in rows]
    else:
        note += " Only a controller with push buttons knows how long pedestrians wait."
    return Table(name, f"{measure.label}, and the cycles that ran", headings, rows, note)


def _span_cell(values_s: Collection[float]) -> Cell:
    if not values_s:
        return NO_VALUE
    ends = dict.fromkeys(f"{value_s:.0f}" for value_s in (min(values_s), max(values_s)))
    return Cell(DASH.join(ends), number=True)


def _ties_note(ranking: Ranking) -> str:
    """A band model's optimum is seldom unique, and no paper chooses among them by delay."""
    plans = {entry.scheme: entry.case.plan for entry in ranking.measured}
    tuned = [s for s, plan in plans.items() if plan and plan.details.get("ties") == "predicted"]
    if not tuned:
        return ""
    return (
        f"Many plans can have equally wide bands. For {listed(tuned)}, greenband took the one with "
        "the least predicted delay, which the published models do not."
    )


def _against(entry: Entry, reference: Entry, measure: Measure) -> Cell:
    if entry is reference:
        return NO_VALUE
    return change_cell(measure.difference(entry.case, reference.case))


def means_table(ranking: Ranking, wanted: Sequence[Measure], name: str, title: str) -> Table:
    """Measures that apply to no scheme are left out."""
    shown = [m for m in wanted if any(m.by_seed(entry.case) for entry in ranking.measured)]
    rows = [
        [Cell(scheme_label(entry)), *(estimate_cell(m.estimate(entry.case), m) for m in shown)]
        for entry in ranking.measured
        if shown
    ]
    return Table(name, title, ["Scheme", *(m.heading for m in shown)], rows, key_to(ranking))


def changes_table(ranking: Ranking, wanted: Sequence[Measure], name: str, title: str) -> Table:
    """Paired differences from the baseline, in each measure's unit."""
    baseline = ranking.baseline
    rows = [
        [
            Cell(scheme_label(entry)),
            *(change_cell(m.difference(entry.case, baseline.case), m) for m in wanted),
        ]
        for entry in ranking.measured
        if baseline and entry is not baseline
    ]
    title += f", against {scheme_label(baseline)}" if baseline else ""
    headings = ["Scheme", *(m.heading for m in wanted)]
    return Table(name, title, headings, rows, key_to(ranking, changes=True))


def sweep_table(sweep: list[Ranking], measure: Measure, name: str) -> Table:
    """A row for each demand and a column for each scheme."""
    schemes = list(dict.fromkeys(e.scheme for ranking in sweep for e in ranking.entries))
    rows = []
    for ranking in sweep:
        cells = {entry.scheme: _marked(entry, measure) for entry in ranking.entries}
        rows.append([Cell(level_label(ranking)), *(cells.get(s, NO_VALUE) for s in schemes)])
    return Table(name, f"{measure.heading} by demand", ["Demand", *schemes], rows, key_to(*sweep))


def _marked(entry: Entry, measure: Measure) -> Cell:
    if not entry.finished:
        return Cell(entry.status)
    cell = estimate_cell(measure.estimate(entry.case), measure)
    return replace(cell, text=cell.text + marks(entry), value=None) if marks(entry) else cell


def route_table(ranking: Ranking, name: str) -> Table:
    baseline = ranking.baseline
    headings = ["Route", "Scheme", *(measure.heading for measure in route_measures(""))]
    rows = []
    routes = [(route.name, route_measures(route.name)) for route in ranking.corridor.routes]
    for label, wanted in [("All routes", ALL_ROUTES), *routes] if len(routes) > 1 else routes:
        for entry in ranking.measured:
            row = [Cell(label), Cell(scheme_label(entry))]
            row += [estimate_cell(measure.estimate(entry.case), measure) for measure in wanted]
            rows.append([*row, _against(entry, baseline, wanted[0])] if baseline else row)
    headings += [f"Delay against {baseline.scheme} (%)"] if baseline else []
    note = key_to(ranking, changes=bool(baseline))
    return Table(name, "Vehicles that drive a whole route", headings, rows, note)


def plan_table(ranking: Ranking, name: str) -> Table:
    headings = ["Scheme", "Status", "Objective", "Zones", "Cycle (s)", "Mean band (s)", "Breaks"]
    rows = [
        [Cell(entry.scheme), *_plan_cells(entry.case.plan)]
        for entry in ranking.entries
        if entry.case.plan
    ]
    note = (
        "Each model has its own objective, so objectives do not compare. A zone is a group of "
        "signals that are timed together. The mean band is over "
        "links that have one. A break is a band that the plan ends at a red light."
    )
    return Table(name, "The plans", headings, rows, note)


def _plan_cells(plan: Plan) -> list[Cell]:
    def cell(value: float | None, decimals: int = 0) -> Cell:
        return NO_VALUE if value is None else Cell(number(value, decimals), number=True)

    cycles, band_s = cycles_s(plan), mean_band_s(plan)
    varies = plan.varies and not any(plan.keeps_cycle(timing.id) for timing in plan.signals)
    span = DASH.join(f"{cycle:g}" for cycle in sorted({*cycles[:1], *cycles[-1:]}))
    return [
        Cell(plan.status, f"gap {plan.gap:.1%}" if plan.gap and plan.gap >= 5e-4 else ""),
        cell(plan.objective, 4),
        Cell("vary", number=True)
        if plan.schedule or plan.adaptation
        else cell(len(plan.zones) or None),
        Cell("varies" if varies else span or DASH, number=True),
        cell(band_s, 1),
        cell(None if band_s is None else planned_stops(plan)),
    ]


def soundness_table(sweep: list[Ranking], name: str) -> Table:
    checks = (measures.GEH_UNDER_5, measures.ENTRY_WAIT)
    headings = ["Scheme", "Demand", "Runs finished", "Teleports", "Unserved"]
    rows = [
        [
            Cell(scheme_label(entry)),
            Cell(level_label(ranking), number=True),
            Cell(f"{entry.finished} of {len(entry.case.runs)}", number=True),
            *(
                Cell(str(count), number=True) if entry.finished else NO_VALUE
                for count in (entry.teleports, entry.unserved)
            ),
            *(estimate_cell(measure.estimate(entry.case), measure) for measure in checks),
            Cell(entry.reason or ""),
        ]
        for ranking in sweep
        for entry in ranking.entries
    ]
    note = (
        "A teleport is SUMO moving a stuck vehicle on, and an unserved vehicle had not arrived "
        "when the run ended. Both are totals over seeds. A GEH under 5 means that a simulated flow "
        f"matches its count. {key_to(*sweep)}"
    )
    headings += [*(measure.heading for measure in checks), "Remark"]
    return Table(name, "How the runs went", headings, rows, note).without_blank_columns()
