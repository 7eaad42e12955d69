"""The best plan against the baseline, short enough to print on two sheets."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from textwrap import shorten

from greenband.analysis.measures import DELAY, STOPS
from greenband.analysis.ranking import Entry, Ranking
from greenband.analysis.service import Place, Service, service_by_place
from greenband.corridor import Corridor, Movement
from greenband.metrics.records import ALL_APPROACHES
from greenband.metrics.statistics import paired_difference
from greenband.report.answer import unserved_counts
from greenband.report.document import Block, Cell, Document, Paragraph, Section, Table
from greenband.report.figures import short
from greenband.report.scheme_tables import key_to
from greenband.report.service_tables import (
    LEVELS_NOTE,
    figure_cell,
    level_cell,
    queue_cell,
    street_measures,
    v_c_cell,
)
from greenband.report.wording import change_cell, counted, estimate_cell, level_phrase, scheme_label

MOST_SIGNALS, MOST_MOVEMENTS = 20, 6  # what two sheets hold
_MOST_NOTE_LETTERS = 280
_OVERSTATED = (
    "The simulated field plan does not serve the counts, so these gains are overstated. "
    "The report says where."
)
_Services = Mapping[Place, Service]


def before_and_after(
    ranking: Ranking, duration_s: int = 3600, notes: Sequence[str] = ()
) -> Document | None:
    """None without a baseline and another scheme that both ran a seed."""
    before = ranking.baseline
    after = next((entry for entry in ranking.measured if entry is not before), None)
    if before is None or after is None:
        return None
    overstated = unserved_counts(replace(ranking, entries=(before,)), duration_s)
    before, after = _on_seeds_of(after, before), _on_seeds_of(before, after)
    if not after.finished:
        return None
    was, now = service_by_place(before.case), service_by_place(after.case)
    blocks: list[Block] = [
        *([Paragraph(_OVERSTATED, "caution")] if overstated else []),
        _street(replace(ranking, entries=(before, after)), before, after),
        _signals(ranking.corridor, was, now),
        _troubles(was, now),
    ]
    title = f"Before: {scheme_label(before)}. After: {scheme_label(after)}."
    seeds = counted(after.finished, "seed")
    return Document(
        f"{short(ranking.corridor.name, 50)}: before and after",
        f"Simulated in SUMO at {level_phrase(ranking)}, on the same vehicles, over {seeds} "
        f"of {duration_s} s",
        [Section("before-and-after", title, blocks)],
        footer=_footer(before, notes),
    )


def _footer(before: Entry, notes: Sequence[str]) -> str:
    """The page is passed on without its report, and its reader takes "before" for today."""
    is_today = (before.case.scheme_name or before.scheme) == "given"
    sentences = [
        "" if is_today else "Before is the study's baseline, not the field plan.",
        shorten(" ".join(notes), _MOST_NOTE_LETTERS, placeholder=" \N{HORIZONTAL ELLIPSIS}"),
        "The study's report has the timing sheets and every assumption, such as lanes and bays.",
    ]
    return " ".join(filter(None, sentences))


def _on_seeds_of(other: Entry, entry: Entry) -> Entry:
    """Before, after and their change add up only if all three are of the same vehicles."""
    seeds = {run.seed for run in other.case.runs if run.metrics}
    runs = tuple(run for run in entry.case.runs if run.seed in seeds or not run.metrics)
    return replace(entry, case=replace(entry.case, runs=runs))


def _street(ranking: Ranking, before: Entry, after: Entry) -> Table:
    rows = []
    for measure in (DELAY, STOPS, *street_measures(ranking.corridor)):
        if gap := measure.difference(after.case, before.case):
            means = (estimate_cell(measure.estimate(e.case), measure) for e in (before, after))
            rows.append(
                [Cell(measure.heading), *means, change_cell(gap, measure), change_cell(gap)]
            )
    headings = ["Measure", "Before", "After", "Change", "Change (%)"]
    title = "The street" if ranking.corridor.is_corridor else "The network"
    return Table("", title, headings, rows, key_to(ranking, changes=True))


def _signals(corridor: Corridor, was: _Services, now: _Services) -> Table:
    places = [(s.id, ALL_APPROACHES) for s in corridor.all_signals]
    gaps = {
        place: gap
        for place in places
        if place in was and place in now
        if (gap := paired_difference(now[place].delays_s, was[place].delays_s))
    }
    shown = sorted(gaps, key=lambda place: -abs(gaps[place].mean))[:MOST_SIGNALS]
    rows = [
        [
            Cell(short(place[0], 14)),
            *(level_cell(own[place]) for own in (was, now)),
            change_cell(gaps[place], DELAY),
            *(v_c_cell(own[place]) for own in (was, now)),
            *(figure_cell(own[place].arrivals_on_green, scale=100) for own in (was, now)),
        ]
        for place in places
        if place in shown
    ]
    headings = ["Signal", "Delay before (s)", "Delay after (s)", "Change (s)"]
    headings += [
        f"{what} {when}" for what in ("Worst v/c", "% on green") for when in ("before", "after")
    ]
    title = (
        "Each signal" if len(shown) == len(gaps) else f"The {len(shown)} signals that change most"
    )
    return Table("", title, headings, rows, LEVELS_NOTE)


def _troubles(was: _Services, now: _Services) -> Block:
    def troubled(service: Service) -> bool:
        return service.overflows or service.level == "F"

    places = [p for p in now if p in was and isinstance(p[1], Movement)]
    counts = [sum(troubled(own[place]) for place in places) for own in (was, now)]
    summary = (
        f"Movements at level F, or with a 95th-percentile queue over their storage: {counts[0]} "
        f"before and {counts[1]} after."
    )
    if not any(counts):
        return Paragraph(
            "Before and after, no movement is at level F, and every 95th-percentile queue fits "
            "its storage."
        )
    if not counts[1]:
        return Paragraph(summary)
    worst = sorted(
        (place for place in places if troubled(now[place])),
        key=lambda place: -now[place].count_vph * sum(now[place].delays_s.values()),
    )[:MOST_MOVEMENTS]
    rows = [
        [
            Cell(f"{short(place[0], 14)} {place[1]}"),
            *(
                cell(own[place])
                for cell in (level_cell, v_c_cell, queue_cell)
                for own in (was, now)
            ),
            figure_cell(now[place].storage_m),
        ]
        for place in worst
    ]
    headings = [
        f"{what} {when}{unit}"
        for what, unit in (("Delay", " (s)"), ("v/c", ""), ("Queue", " (m)"))
        for when in ("before", "after")
    ]
    title = "What remains, by the time lost"
    return Table("", title, ["Movement", *headings, "Storage (m)"], rows, summary)
