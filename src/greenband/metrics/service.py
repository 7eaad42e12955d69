"""Level of service, and v/c under the greens that really ran."""

from bisect import bisect_left
from collections.abc import Mapping
from math import isfinite
from statistics import median

from greenband.corridor import Corridor, Green, Movement, RightTurn, Signal, SignalTiming, Step
from greenband.metrics.totals import MovementSum
from greenband.traffic.capacity import degrees_of_saturation

LEVELS = "ABCDEF"
LEVEL_LIMITS_S = (10, 20, 35, 55, 80)  # the Highway Capacity Manual's, for A to E at a signal


def level_of_service(delay_s: float | None, v_c: float | None = None) -> str | None:
    """A movement over capacity is at F whatever its delay. An approach or signal has no `v_c`."""
    if delay_s is None:
        return None
    return LEVELS[-1] if v_c and v_c > 1 else LEVELS[bisect_left(LEVEL_LIMITS_S, delay_s)]


def volume_to_capacity(
    signal: Signal, totals: Mapping[Movement, MovementSum], street_vphpl: float
) -> dict[Movement, float]:
    """As `check` finds it, for a mean cycle of the measured greens. Turns on red need no green."""
    cycles_s = [total.cycle_s for total in totals.values() if total.cycle_s]
    if not cycles_s:
        return {}
    cycle_s = median(cycles_s)
    greens, volumes_vph = {}, {}
    for movement, total in totals.items():
        yielding_s = cycle_s * (total.permitted_share or 0)
        protected_s = cycle_s * (total.green_share or 0) - yielding_s
        both = (Green(0, protected_s, 0, 0), Green(protected_s, yielding_s, 0, 0, protected=False))
        greens[movement] = tuple(green for green in both if green.green_s > 1e-6)
        volumes_vph[movement] = signal.volume_vph(movement)
        may_turn = signal.approaches[movement.approach].right_turn == RightTurn.ON_RED
        if may_turn and movement == movement.approach.right and total.arrivals:
            volumes_vph[movement] *= 1 - total.crossed_on_red / total.arrivals
    timing = SignalTiming(signal.id, cycle_s, 0, greens)
    ratios = degrees_of_saturation(signal.with_volumes(volumes_vph), timing, street_vphpl)
    return {movement: ratio for movement, ratio in ratios.items() if isfinite(ratio)}


def storage_m(corridor: Corridor, step: Step) -> float | None:
    """A turn's bay, or else the link from the signal before. None where traffic enters."""
    direction = step.movement.approach
    approach = corridor.signal(step.signal).approaches[direction]
    bays_m = {direction.left: approach.left_bay_m, direction.right: approach.right_bay_m}
    link = corridor.link_into(step.signal, direction)
    return bays_m.get(step.movement) or (link.length_m if link else None)
