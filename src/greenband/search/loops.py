"""The search's inner loops."""

import math

from greenband.search.moves import WHERE, propose
from greenband.search.tables import OFFSET, Journal, Layout
from greenband.search.updating import install, mark_cut, restore, settle, shift
from greenband.traffic.flow.compiling import compiled
from greenband.traffic.flow.tables import NONE, Network, Table, Traffic

_ROUNDING_S = 0.005  # of a band's stored times


@compiled
def _keeps_bands(layout: Layout, traffic: Traffic) -> bool:
    """Whether each band's greens still leave it the least width that it must keep."""
    for band in range(len(layout.bands)):
        back_s = layout.bands[band].width_s / 2
        front_s = -back_s
        for k in range(len(layout.gates)):
            gate = layout.gates[k]
            if gate.band == band:
                clock, green = (
                    traffic.clocks[gate.signal],
                    traffic.greens[gate.signal, gate.movement, 0],
                )
                open_s = green.green_s + gate.clearance_s
                middle_s = clock.offset_s + green.start_s + open_s / 2 - gate.middle_s
                middle_s = (middle_s + clock.cycle_s / 2) % clock.cycle_s - clock.cycle_s / 2
                front_s = max(front_s, middle_s - open_s / 2)
                back_s = min(back_s, middle_s + open_s / 2)
        if back_s - front_s < layout.bands[band].least_width_s - _ROUNDING_S:
            return False
    return True


@compiled
def try_moves(
    network: Network,
    layout: Layout,
    traffic: Traffic,
    journal: Journal,
    plan: Table,
    draws: Table,
    allowances: Table,
) -> None:
    """Make each move, and keep it if the cost rises by less than its allowance."""
    saved = plan[0].copy()
    for move in range(len(draws)):
        number = int(draws[move, WHERE] * len(plan))
        if layout.controllers[number].held:
            continue
        for column in range(len(saved)):
            saved[column] = plan[number, column]
        first, last, by_s = propose(layout, plan, number, draws[move])
        install(layout, traffic, journal.stale, plan, number)
        if by_s != 0 and first < last:
            shift(layout, traffic.clocks, plan, first, last, by_s)
            mark_cut(layout, journal.stale, first, last)
        change, count = math.inf, 0
        if _keeps_bands(layout, traffic):
            change, count = settle(
                network, traffic, journal, layout.stop_penalty_s, allowances[move]
            )
        if change >= allowances[move]:
            if by_s != 0:
                shift(layout, traffic.clocks, plan, first, last, -by_s)
            for column in range(len(saved)):
                plan[number, column] = saved[column]
            install(layout, traffic, journal.stale, plan, number)
            restore(network.nodes, traffic, journal, count)


@compiled
def install_all(layout: Layout, traffic: Traffic, stale: Table, plan: Table) -> None:
    for number in range(len(plan)):
        install(layout, traffic, stale, plan, number)


@compiled
def scan_link(
    network: Network,
    layout: Layout,
    traffic: Traffic,
    journal: Journal,
    plan: Table,
    number: int,
    step_s: int,
    changes: Table,
    neighbour: int = NONE,
) -> None:
    """Install a controller and a neighbour, by default its parent. Then note the change in cost at
    each of its offsets in turn."""
    other = layout.controllers[number].parent if neighbour == NONE else neighbour
    install(layout, traffic, journal.stale, plan, other)
    for k in range(len(changes)):
        plan[number, OFFSET] = k * step_s
        install(layout, traffic, journal.stale, plan, number)
        changes[k] = settle(network, traffic, journal, layout.stop_penalty_s, math.inf)[0]
