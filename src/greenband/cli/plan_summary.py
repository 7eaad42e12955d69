"""A plan in a few lines, for the terminal."""

from collections.abc import Mapping
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from greenband.cli.plain_text import print_table
from greenband.cli.schedule_summary import print_schedule
from greenband.corridor import Corridor, Plan, SignalTiming, Status, Step


def print_plan(corridor: Corridor, plan: Plan) -> None:
    console = Console(markup=False, highlight=False, emoji=False)
    console.out(f"{plan.scheme} on {corridor.name}: {_outcome(plan)}")
    if plan.status == Status.INFEASIBLE:
        console.out(plan.reason or "")
        return
    if plan.schedule:
        print_schedule(plan.schedule, corridor.day.starts_at_s if corridor.day else 0)
        return
    if plan.adaptation:
        console.out("This is the first plan. In a simulation, later ones follow the detectors.")
    gaps_out = any(timing.mode != "pretimed" for timing in plan.controllers)
    if gaps_out or plan.control or any(timing.actuated for timing in plan.programs):
        console.out("These are programmed greens. In a simulation, phases gap out or are skipped.")
    if any(len(zone) > 1 for zone in plan.zones):
        console.out(f"Zones: {' | '.join(', '.join(zone) for zone in plan.zones)}")
    else:
        console.out("No signals are coordinated.")
    console.print(_timing_table(corridor, plan))
    for line in _other_bands(corridor, plan):
        console.out(line)
    if account := plan.details.get("agency"):
        _print_costs(account)
    for warning in plan.details.get("warnings", ()):
        console.out(f"Warning: {warning}")


def _print_costs(account: Mapping[str, Any]) -> None:
    from greenband.report.agency_tables import predicted_tables

    for table in predicted_tables(account):
        print_table(table.title, table.headings, [list(map(str, row)) for row in table.rows])
    if not account["unmet"] and account["caps"]:
        print(f"\nThe plan meets all its caps ({len(account['caps'])}).")
    print()


def _outcome(plan: Plan) -> str:
    parts = [str(plan.status)]
    if plan.objective is not None:
        parts.append(f"objective {plan.objective:.4f}")
    if plan.status == Status.FEASIBLE and plan.gap is not None:
        parts.append(f"gap {plan.gap:.1%}")
    if plan.solve_s is not None:
        parts.append(f"solved in {plan.solve_s:.2f} s")
    return ", ".join(parts)


def _timing_table(corridor: Corridor, plan: Plan) -> Table:
    caption = "Seconds. A band is the one leaving the signal."
    if corridor.band_window == "split" and plan.bands:
        caption += " With band_window: split, it may take in the yellow and all-red."
    table = Table(box=box.SIMPLE_HEAD, caption=caption)
    table.add_column("Signal", overflow="fold")
    ways = [way for way in corridor.directions if corridor.arterial_path(way)]
    kinds = [f"{way} {kind}" for kind in ("green", "band") for way in ways]
    for heading in ("Cycle", "Offset", *kinds):
        table.add_column(heading, justify="right")
    for timing in plan.signals:
        steps = [corridor.main_step(timing.id, way) for way in ways]
        table.add_row(
            timing.id,
            f"{timing.cycle_s:g}",
            f"{timing.offset_s:g}",
            *(_green(timing, step) for step in steps),
            *(_band(plan, step) for step in steps),
        )
    return table


def _other_bands(corridor: Corridor, plan: Plan) -> list[str]:
    """Those of buses and routes, which the table has no column for."""
    widths_s: dict[str, list[float]] = {}
    for band in plan.bands:
        if band.mode == "bus" or band.name not in corridor.directions:
            name = f"{'Bus band' if band.mode == 'bus' else 'Band of route'} {band.name}"
            widths_s.setdefault(name, []).extend(link.width_s for link in band.links)
    return [f"{name}: {min(each):.1f} s at its narrowest" for name, each in widths_s.items()]


def _green(timing: SignalTiming, step: Step) -> str:
    return " + ".join(f"{green.green_s:g}" for green in timing.greens.get(step.movement, ()))


def _band(plan: Plan, step: Step) -> str:
    links = (link for band in plan.bands if band.mode == "car" for link in band.links)
    widths = [link.width_s for link in links if link.upstream == step]
    return f"{max(widths):.1f}" if widths else ""
