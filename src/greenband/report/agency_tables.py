"""What an agency's options cost, and whether their caps hold in the simulations."""

from collections.abc import Callable, Mapping, Sequence
from statistics import fmean
from typing import Any

from greenband.analysis.measures import DELAY, STOPS
from greenband.analysis.ranking import Entry, Ranking, headline
from greenband.analysis.service import Service, service_by_place
from greenband.corridor import Movement, Plan
from greenband.report.document import Block, Cell, Fold, Paragraph, Table
from greenband.report.scheme_tables import key_to
from greenband.report.service_tables import figure_cell
from greenband.report.wording import (
    NO_VALUE,
    change_cell,
    demand_label,
    estimate_cell,
    level_label,
    listed,
    number,
    scheme_label,
)
from greenband.traffic import requirements

_MOST_CAPS = 10
_Record = Mapping[str, Any]


def account_of(plan: Plan | None) -> _Record:
    """Empty unless the plan was made under an agency's options."""
    account: _Record = plan.details.get("agency", {}) if plan else {}
    return account


def agency_blocks(sweep: list[Ranking], named: Callable[[str], str]) -> list[Block]:
    """`named` gives a table's name within its report."""
    blocks: list[Block] = []
    for entry in headline(sweep).entries:
        if not (account := account_of(entry.case.plan)):
            continue
        blocks.append(Paragraph(entry.scheme, "label"))
        if account["unmet"]:
            blocks.append(Paragraph(" ".join(account["unmet"]), "caution"))
        blocks += predicted_tables(account, named(f"options-{entry.scheme}"))
        blocks += _simulated(sweep, entry, named)
    return blocks


def predicted_tables(account: _Record, name: str = "") -> list[Table]:
    """What each option costs, and how each of those plans holds as demand changes."""
    costs = account["costs"]
    labels = [Cell(listed(cost["options"]) or "none") for cost in costs]
    counted = [next(level for level in cost["levels"] if level["demand"] == 1) for cost in costs]
    free_s = counted[0]["delay_s_per_veh"] if not costs[0]["options"] else 0
    rows = [
        [
            label,
            figure_cell(level["delay_s_per_veh"], 1),
            _change_cell(level["delay_s_per_veh"], free_s) if cost["options"] else NO_VALUE,
            figure_cell(level["stops_per_veh"], 2),
            _optional_cell(cost["delay_over_demands_s_per_veh"]),
        ]
        for label, cost, level in zip(labels, costs, counted, strict=True)
    ]
    headings = ["Options", "Delay (s/veh)", "Change (%)", "Stops", "Delay over its demands (s/veh)"]
    note = (
        f"Predictions for {'actuated' if account['actuated'] else 'fixed-time'} plans, each timed "
        "under the options named. "
        "The search is a heuristic and weighs stops too, so an option may seem to save a little."
    )
    title = "Predicted cost of each option, at the demand planned for"
    price = Table(f"{name}-costs", title, headings, rows, note).without_blank_columns()

    levels = [demand_label(level["demand"]) for level in costs[0]["levels"]]
    headings = ["Options", *(f"Delay at {level}" for level in levels)]
    headings += [f"Caps missed at {level}" for level in levels if account["caps"]]
    rows = [
        [
            label,
            *(figure_cell(level["delay_s_per_veh"], 1) for level in cost["levels"]),
            *(figure_cell(level["caps_missed"]) for level in cost["levels"] if account["caps"]),
        ]
        for label, cost in zip(labels, costs, strict=True)
    ]
    title = "Predicted delay (s/veh) of the same plans, held as demand changes"
    return [price, Table(f"{name}-demands", title, headings, rows)]


def _optional_cell(delay_s: float | None) -> Cell:
    return Cell("") if delay_s is None else figure_cell(delay_s, 1)


def _change_cell(delay_s: float, free_s: float) -> Cell:
    if not free_s:
        return NO_VALUE
    change = round(100 * (delay_s / free_s - 1), 1)
    return Cell(number(change, 1, signed=True), number=True, value=(change, None))


def _simulated(sweep: list[Ranking], entry: Entry, named: Callable[[str], str]) -> list[Block]:
    runs = [(r, own) for r in sweep for own in r.measured if own.scheme == entry.scheme]
    if not runs:
        return []
    caps = account_of(entry.case.plan)["caps"]
    values = [_capped_values(caps, own) for _, own in runs]
    rows = []
    for (ranking, own), seen in zip(runs, values, strict=True):
        twin = _twin(ranking, own)
        over = sum(
            value is not None and value > cap["cap"] for cap, value in zip(caps, seen, strict=True)
        )
        rows.append(
            [
                Cell(level_label(ranking)),
                estimate_cell(DELAY.estimate(own.case), DELAY),
                change_cell(DELAY.difference(own.case, twin.case)) if twin else Cell(""),
                estimate_cell(STOPS.estimate(own.case), STOPS),
                Cell(
                    f"{over} of {len(caps)}" if caps else "", tone="worse" * bool(over), number=True
                ),
            ]
        )
    headings = ["Demand", DELAY.heading, "Against no options (%)", STOPS.heading, "Caps missed"]
    paired = any(row[2].text for row in rows)
    note = key_to(*sweep, changes=paired)
    if not paired:
        note += " List the scheme without these options too, to have their cost simulated."
    timings = [own.case.plan.signals for _, own in runs if own.case.plan]
    if any(each != timings[0] for each in timings):
        note += " The plan was timed afresh at each demand."
    title = f"{scheme_label(entry)} in SUMO"
    table = Table(named(f"options-{entry.scheme}-runs"), title, headings, rows, note)
    blocks: list[Block] = [table.without_blank_columns()]
    if caps:
        labels = [level_label(ranking) for ranking, _ in runs]
        blocks += _cap_tables(caps, labels, values, named(f"caps-{entry.scheme}"))
    return blocks


def _twin(ranking: Ranking, entry: Entry) -> Entry | None:
    """The same scheme with the same other options, and none of an agency's."""
    asked = account_of(entry.case.plan)["costs"][-1]["options"]

    def settings(own: Entry) -> object:
        return own.case.scheme_name, {k: v for k, v in own.case.options.items() if k not in asked}

    free = (other for other in ranking.measured if not account_of(other.case.plan))
    return next((other for other in free if settings(other) == settings(entry)), None)


def _capped_values(caps: Sequence[_Record], entry: Entry) -> list[float | None]:
    """Means over the seeds, rounded as they are shown."""
    services = service_by_place(entry.case)

    def value(cap: _Record, service: Service | None) -> float | None:
        if service and cap["measure"] == requirements.V_C:
            found = service.v_c
        else:
            found = fmean(service.delays_s.values()) if service and service.delays_s else None
        return found and round(found, requirements.DECIMALS[cap["measure"]])

    return [value(cap, services.get((cap["signal"], Movement(cap["movement"])))) for cap in caps]


def _cap_tables(
    caps: Sequence[_Record], labels: list[str], values: list[list[float | None]], name: str
) -> list[Block]:
    rows = []
    for cap, *seen in zip(caps, *values, strict=True):
        decimals, limit = requirements.DECIMALS[cap["measure"]], cap["cap"]
        rows.append(
            [
                Cell(cap["signal"]),
                Cell(cap["movement"]),
                Cell("Delay (s/veh)" if cap["measure"] == requirements.DELAY else "v/c"),
                Cell(f"{limit:g}", number=True, value=(limit, None)),
                figure_cell(cap["planned"], decimals, bad=not cap["met"]),
                Cell(cap["demand"]),
                *(figure_cell(value, decimals, bad=(value or 0) > limit) for value in seen),
            ]
        )
    headings = ["Signal", "Movement", "Measure", "Cap", "Planned", "Planned at"]
    headings += [f"SUMO at {label}" for label in labels]
    note = "A planned delay is a prediction, so a movement near its cap may exceed it in SUMO."
    whole = Table(name, "Each cap", headings, rows, note).without_blank_columns()
    if len(rows) <= _MOST_CAPS:
        return [whole]
    title = f"The {_MOST_CAPS} caps that bind most"
    nearest = Table("", title, whole.headings, whole.rows[:_MOST_CAPS], note)
    return [nearest, Fold(f"All {len(rows)} caps", [whole])]
