"""greenband check"""

from typing import TYPE_CHECKING

from greenband.cli import parameters
from greenband.cli.plain_text import print_corridors, print_list, print_table
from greenband.corridor import Corridor, Movement, Step

if TYPE_CHECKING:
    from greenband.review import Review


def command(scenario: parameters.Scenario) -> None:
    """Review a scenario before a study: saturation, balance, defaults and warnings."""
    from greenband.inputs.scenario import load_scenario
    from greenband.review import review_scenario

    loaded = load_scenario(scenario)
    review = review_scenario(loaded)
    print(_summary(loaded.corridor))
    print_corridors(loaded.corridor)
    _print_derived(loaded.corridor)
    _print_saturation(review)
    _print_balances(review)
    print_list("Defaults in use", loaded.defaults)
    print_list("Notes", loaded.notes)
    print_list("Warnings", review.warnings)
    count = len(review.warnings)
    noted = any(note.startswith("Warning: ") for note in loaded.notes)
    warnings = f"{count or 'no'} warning{'' if count == 1 else 's'}"
    print(f"\nNo impossible values; {warnings}{' besides those in the notes' if noted else ''}.")


def _summary(corridor: Corridor) -> str:
    parts = [
        f"{len(corridor.signals)} signals over {sum(corridor.distances_m) / 1000:.2f} km",
        f"listed {corridor.outbound}",
    ]
    if not corridor.is_corridor:
        parts = [f"{len(corridor.all_signals)} signals", f"{len(corridor.links)} links"]
    if corridor.branches:
        parts.append(f"{len(corridor.branches)} off the main street")
    if corridor.routes:
        parts.append(f"{len(corridor.routes)} route(s)")
    if corridor.transit:
        parts.append(f"a bus line with {len(corridor.transit.stations)} station(s)")
    if corridor.field_timing:
        parts.append("with a field plan")
    return f"{corridor.name}: {', '.join(parts)}."


def _print_derived(network: Corridor) -> None:
    """What an imported network has no tables of its own to show."""
    if network.sumo is None:
        return
    edges: dict[Step, list[str]] = {}
    for turn in network.sumo.turns:
        edges.setdefault(turn.step, []).append(f"{turn.from_edge} > {turn.to_edge}")
    movements = [
        (signal.id, m, f"{signal.volume_vph(m):.0f}", ", ".join(edges[Step(signal.id, m)]))
        for signal in network.all_signals
        for m in signal.streams
    ]
    print_table("Movements", ("Signal", "Movement", "veh/h", "From edge > to edge"), movements)
    links = [
        (
            f"{link.direction} {link.upstream} to {link.downstream}",
            f"{link.length_m:.0f}",
            f"{link.speed_limit_kmh:.0f}",
            f"{link.share:.0%}",
        )
        for link in network.links
    ]
    print_table("Links", ("Link", "m", "km/h", "Share of the approach"), links)


def _print_saturation(review: "Review") -> None:
    rows = [
        (
            signal_id,
            f"{review.cycles_s[signal_id]:g}",
            *(f"{degrees[m]:.2f}" if m in degrees else "-" for m in Movement),
        )
        for signal_id, degrees in review.saturation.items()
    ]
    print_table(f"Degree of saturation under {review.basis}", ("Signal", "Cycle", *Movement), rows)


def _print_balances(review: "Review") -> None:
    rows = [
        (
            f"{balance.link.direction} {balance.link.upstream} to {balance.link.downstream}",
            f"{balance.leaving_vph:.0f}",
            f"{balance.arriving_vph:.0f}",
            f"{balance.gain_vph:+.0f}",
        )
        for balance in sorted(review.balances, key=lambda balance: balance.link.direction)
    ]
    title = "Imbalance between neighbours in veh/h (the simulation makes it up mid-block)"
    print_table(title, ("Link", "Leaving", "Arriving", "Imbalance"), rows)
