"""An upper bound on a zone's two-way band that knows the loops, and needs no solver.

Let x be the time by which the outbound line follows the inbound one at a signal. Two bands fit
there if their sum is at most the two greens less twice the distance from x to its ideal value.
Over a link, x grows by the round trip. On a grid of x and the cycle, with every cell read in
the bands' favour, the best chain of values is a dynamic programme. It leaves out limits on
speed change, equal speeds and shared controllers, which can only narrow bands.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np
from numpy.typing import NDArray

from greenband.bands.line import through_paths
from greenband.bands.shares import KNOTS_S, SplitTable
from greenband.bands.speeds import running_range_s
from greenband.corridor import Step, Turn

CELLS = 256
SLICES = 32
_Grid = NDArray[np.float32]  # by slice of the cycle range, then by cell of x


def two_way_bounds(table: SplitTable, most_signals: int) -> dict[tuple[int, int], float]:
    """In cycles, by a zone's first signal and the one after its last.

    Zones with a corner, a one-way link, a missing through movement or a program of stages are
    left out.
    """
    corridor = table.corridor
    low_s, high_s = corridor.cycle_s
    bends = [1 / knot for knot in KNOTS_S if low_s < knot < high_s]
    edges = np.sort([*np.linspace(1 / high_s, 1 / low_s, SLICES + 1), *bends])
    bounds = {}
    chains: dict[int, _Grid] = {}
    for index, signal in enumerate(corridor.signals):
        steps = [corridor.main_step(signal.id, heading) for heading in corridor.directions]
        plain = all(corridor.has(step) and step.movement.turn == Turn.THROUGH for step in steps)
        if not plain or table.program(signal.id):
            chains = {}
            continue
        last_two = [each.id for each in corridor.signals[max(0, index - 1) : index + 1]]
        if not all(through_paths(corridor, last_two, way) for way in corridor.directions):
            chains = {}
        room = _room(table, signal.id, edges)
        chains = {first: grid for first, grid in chains.items() if index - first < most_signals}
        if chains:
            carried = _carried(np.stack(list(chains.values())), *_round_trip(table, index, edges))
            chains = dict(zip(chains, np.minimum(carried, room), strict=True))
        chains[index] = room
        for first, grid in chains.items():
            bounds[first, index + 1] = max(0.0, float(grid.max())) + 1e-5
    return bounds


def _room(table: SplitTable, signal_id: str, edges: NDArray[np.float64]) -> _Grid:
    """The most that the two bands can add up to at one signal."""
    knots_s = table.knots_s([signal_id])[::-1]
    steps = [table.corridor.main_step(signal_id, heading) for heading in table.corridor.directions]

    def at_edges(shares: list[float]) -> NDArray[np.float64]:
        return np.interp(edges, [1 / knot for knot in knots_s], shares)

    outbound, inbound = (at_edges(table.window_shares(step, knots_s)) for step in steps)
    cells = (np.arange(CELLS) + 0.5) / CELLS
    distances = []
    for first, second in product(*(_starts(table, step, knots_s) for step in steps)):
        ideal = at_edges(first) - at_edges(second) + (outbound - inbound) / 2
        apart = np.abs((cells - (ideal[:-1, None] + ideal[1:, None]) / 2 + 0.5) % 1 - 0.5)
        distances.append(apart - np.abs(np.diff(ideal))[:, None] / 2 - 0.5 / CELLS)
    greens = np.maximum((outbound + inbound)[:-1], (outbound + inbound)[1:])[:, None]
    room: _Grid = (greens - 2 * np.min(distances, axis=0).clip(0)).astype(np.float32)
    return room


def _starts(table: SplitTable, step: Step, knots_s: list[float]) -> Iterator[list[float]]:
    """When the green may start in its block, as a share of each cycle."""
    _, ring, phase = table.phasing(step.signal).place(step.movement)
    order = table.corridor.left_turn_order
    follows = (order == "lead") == (phase is ring[-1])
    if len(ring) == 1 or order == "optimize" or not follows:
        yield [0.0] * len(knots_s)
    if len(ring) == 2 and (order == "optimize" or follows):
        other = ring[0] if phase is ring[1] else ring[1]
        yield [table.splits(step.signal, knot).phase_s[other.key] / knot for knot in knots_s]


def _round_trip(
    table: SplitTable, index: int, edges: NDArray[np.float64]
) -> tuple[NDArray[np.int64], NDArray[np.int64]]:
    """The fewest and most cells by which x grows on the way to a signal, in each slice."""
    corridor = table.corridor
    west, east = corridor.signals[index - 1 : index + 1]
    short_s = long_s = queues = 0.0
    for heading, start, end in ((corridor.outbound, west, east), (corridor.inbound, east, west)):
        link = corridor.link_after(*(corridor.main_step(s.id, heading) for s in (start, end)))
        range_s = running_range_s(corridor, link, "car")
        short_s, long_s = short_s + range_s[0], long_s + range_s[1]
        queues += end.approaches[link.direction].queue_clearance_cycles
    fewest = np.floor((short_s * edges[:-1] - queues) * CELLS).astype(np.int64)
    most = np.ceil((long_s * edges[1:] - queues) * CELLS).astype(np.int64)
    return fewest, np.minimum(most, fewest + CELLS - 1)


def _carried(chains: _Grid, fewest: NDArray[np.int64], most: NDArray[np.int64]) -> _Grid:
    """Each cell's best over the cells from `most` to `fewest` before it."""
    covered = 1
    while 2 * covered <= (most - fewest).min() + 1:
        chains = np.maximum(chains, np.roll(chains, covered, axis=-1))
        covered *= 2
    best = np.full_like(chains, -np.inf)
    slices = np.arange(len(fewest))[:, None]
    for skipped in range(0, (most - fewest).max() + 1, covered):
        shifts = np.minimum(fewest + skipped, most - covered + 1)
        best = np.maximum(best, chains[:, slices, (np.arange(CELLS) - shifts[:, None]) % CELLS])
    return best
