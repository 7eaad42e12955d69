"""Band optima by trying every offset and left-turn order on a grid, with no solver.

For one cycle, one speed and given splits. The outbound line passes the first signal at time 0.
"""

from itertools import pairwise, product

import numpy as np

from greenband.corridor import Direction

STEPS = 200
GRID = np.arange(STEPS) / STEPS


def line_times(corridor, heading):
    """In cycles, at each signal in outbound order."""
    order = 1 if heading == Direction.EB else -1
    times = [0.0]
    for signal, length_m in zip(
        corridor.signals[::order][1:], corridor.distances_m[::order], strict=True
    ):
        travel = length_m * 3.6 / corridor.speed_kmh[0] / corridor.cycle_s[0]
        times.append(times[-1] + travel - signal.approaches[heading].queue_clearance_cycles)
    return times[::order]


def rooms(corridor):
    """For each start of the inbound line: every signal's possible (outbound, inbound) widths."""
    times = [line_times(corridor, heading) for heading in corridor.directions]
    orders = {"optimize": (0, 1), "lead": (1,), "lag": (0,)}[corridor.left_turn_order]
    for inbound_start in GRID:
        found = []
        for signal, outbound, inbound in zip(corridor.signals, *times, strict=True):
            options = []
            for leading in product(orders, repeat=2):
                widths = []
                passing = (outbound, inbound + inbound_start)
                for heading, time, leads in zip(corridor.directions, passing, leading, strict=True):
                    start = GRID + leads * signal.streams[heading.opposite.left].split
                    into = (time - start) % 1
                    widths.append(
                        2 * np.minimum(into, signal.streams[heading.through].split - into)
                    )
                options.append(np.stack(widths, axis=1))
            options = np.concatenate(options)
            found.append(options[options.min(axis=1) >= 0])
        if all(len(options) for options in found):
            yield found


def within_ratio(outbound, inbound, k):
    """The widest pair that keeps the ratio rule."""
    if k < 1:
        return np.minimum(outbound, inbound / k), inbound
    return outbound, np.minimum(inbound, outbound * k)


def best_uniform(corridor, weights, k=None):
    best = -np.inf
    for signals in rooms(corridor):
        inbound = np.min(
            [np.where(o[:, 0] >= GRID[:, None], o[:, 1], -9).max(axis=1) for o in signals], axis=0
        )
        pair = GRID[inbound >= 0], inbound[inbound >= 0]
        outbound, inbound = pair if k is None else within_ratio(*pair, k)
        best = max(best, (weights[0] * outbound + weights[1] * inbound).max())
    return best


def best_multiband(corridor):
    best = -np.inf
    for signals in rooms(corridor):
        so_far = np.zeros(len(signals[0]))
        for (a, b), (west, east) in zip(pairwise(signals), pairwise(corridor.signals), strict=True):
            flows = east.volume_vph("EBT"), west.volume_vph("WBT")
            widths = np.minimum(a[:, None], b[None, :])
            outbound, inbound = within_ratio(widths[..., 0], widths[..., 1], flows[1] / flows[0])
            so_far = (so_far[:, None] + (flows[0] * outbound + flows[1] * inbound) / 3600).max(0)
        best = max(best, so_far.max())
    return best
