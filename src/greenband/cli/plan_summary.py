"""A plan in a few lines, for the terminal."""

from collections.abc import Iterator, Mapping
from typing import Any

from rich import box
from rich.console import Console
from rich.table import Table

from greenband.cli.plain_text import print_table
from greenband.cli.schedule_summary import print_schedule
from greenband.corridor import Corridor, Direction, Plan, SignalTiming, Status, Step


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
    console.out(_zones(corridor, plan))
    console.print((_timing_table if corridor.is_corridor else _network_table)(corridor, plan))
    for line in () if corridor.is_corridor else _corridor_bands(corridor, plan):
        console.out(line)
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


def _zones(corridor: Corridor, plan: Plan) -> str:
    if not any(len(zone) > 1 for zone in plan.zones):
        return "No signals are coordinated."
    if corridor.is_corridor:
        return f"Zones: {' | '.join(', '.join(zone) for zone in plan.zones)}"
    sizes = [len(zone) for zone in plan.zones if len(zone) > 1]
    zones = f"{len(sizes)} zones" if sizes[1:] else "one zone"
    return f"{sum(sizes)} of {len(plan.signals)} signals are coordinated, in {zones}."


def _network_table(network: Corridor, plan: Plan) -> Table:
    """Each signal's stages if it runs a program, and else its through greens."""
    zones = (zone for zone in plan.zones if len(zone) > 1)
    zone_of = {signal: str(number) for number, zone in enumerate(zones, 1) for signal in zone}
    timings = {timing.id: timing for timing in plan.programs}
    stages_s = {
        s: timings.get(p.id, p.field_timing).durations_s
        for p in network.programs
        for s in p.signals
    }
    ways = list(Direction) if len(stages_s) < len(plan.signals) else []
    table = Table(box=box.SIMPLE_HEAD, caption="Seconds.")
    table.add_column("Signal", overflow="fold")
    for heading in ("Zone", "Cycle", "Offset", *(f"{way} green" for way in ways)):
        table.add_column(heading, justify="right")
    if stages_s:
        table.add_column("Stages")
    for timing in plan.signals:
        cells = [zone_of.get(timing.id, ""), f"{timing.cycle_s:g}", f"{timing.offset_s:g}"]
        cells += [_green(timing, Step(timing.id, way.through)) for way in ways]
        cells += [" ".join(f"{s:g}" for s in stages_s.get(timing.id, ()))] if stages_s else []
        table.add_row(timing.id, *cells)
    return table


def _corridor_bands(network: Corridor, plan: Plan) -> Iterator[str]:
    for name, street in network.streets.items():
        found = []
        for way in street.directions:
            steps = street.arterial_path(way)[:-1]
            if widths := [width for step in steps if (width := _band(plan, step))]:
                part = (
                    f" on {len(widths)} of {len(steps)} links" if len(widths) < len(steps) else ""
                )
                found.append(f"{way} {min(widths, key=float)} s{part}")
        if found:
            yield f"Narrowest band along {name or 'the main street'}: {', '.join(found)}"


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
    ways = {way for street in corridor.streets.values() for way in street.directions}
    for band in plan.bands:
        if band.mode == "bus" or band.name not in ways:
            name = f"{'Bus band' if band.mode == 'bus' else 'Band of route'} {band.name}"
            widths_s.setdefault(name, []).extend(link.width_s for link in band.links)
    return [f"{name}: {min(each):.1f} s at its narrowest" for name, each in widths_s.items()]


def _green(timing: SignalTiming, step: Step) -> str:
    return " + ".join(f"{green.green_s:g}" for green in timing.greens.get(step.movement, ()))


def _band(plan: Plan, step: Step) -> str:
    links = (link for band in plan.bands if band.mode == "car" for link in band.links)
    widths = [link.width_s for link in links if link.upstream == step]
    return f"{max(widths):.1f}" if widths else ""
