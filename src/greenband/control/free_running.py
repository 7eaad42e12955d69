"""Controllers without coordination: the field's own phases where known, with new maximum greens."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from itertools import permutations

from greenband.checker.signals import signal_violations
from greenband.control.conversion import controller_timings
from greenband.control.detection import advance_setback_m, with_every_lane_detected
from greenband.control.program_stages import runs_unchanged
from greenband.control.programmed import programmed_timings
from greenband.corridor import (
    KMH_PER_MS,
    ControllerTiming,
    ControlMode,
    Detector,
    NemaPhase,
    Network,
    Program,
    ProgramTiming,
    Recall,
    SignalGroup,
    SignalTiming,
    Step,
    Turn,
)
from greenband.corridor.program import PERMITTED, PROTECTED
from greenband.traffic.capacity import flow_ratios
from greenband.traffic.phasing import Phasing
from greenband.traffic.splits import NoTimingError, shortest_cycle_s, without_given_splits
from greenband.traffic.webster import isolated_timings

_SPARE_RATIO = 0.05  # added to each phase's flow ratio, for the bunches in light traffic
_PERMITTED_LOAD = 2.0  # of a left turn that has only gaps, against one with an arrow
_ADVANCE_LOOP_M = 2.0


def fixed_timings(network: Network, group: Sequence[Phasing]) -> tuple[SignalTiming, ...]:
    """Each signal on its own. A crossing that fits no allowed cycle lengthens it."""
    free = without_given_splits(group)
    longest_s = max(network.cycle_s[1], shortest_cycle_s(free))
    return isolated_timings(replace(network, cycle_s=(1, longest_s)), free)


def free_controller(
    network: Network, group: Sequence[Phasing], cycle_s: float
) -> ControllerTiming | None:
    """Its maximum greens add up to `cycle_s`. None if the greens form no rings and barriers."""
    signals = {phasing.signal.id for phasing in group}
    for field in network.field_controllers:
        if set(field.signals) == signals:
            made = _running_free(network, _without_yellow_traps(field), cycle_s)
            shown = programmed_timings(network, made)
            if not any(signal_violations(network.signal(t.id), t) for t in shown):
                return made
    converted = controller_timings(network, fixed_timings(network, group))
    return _running_free(network, converted[0], cycle_s) if converted else None


def program_maxima(network: Network, program: Program, cycle_s: float) -> ProgramTiming:
    """The longest that each stage may last, so that they add up to `cycle_s`."""
    if runs_unchanged(program):
        return replace(program.field_timing, own_logic=True)

    def green_in(number: int) -> SignalGroup:
        protected, permitted = (
            tuple(step for step, row in program.shown.items() if row[number] == letter)
            for letter in (PROTECTED, PERMITTED)
        )
        return SignalGroup(protected, permitted, 0, 0, 0)

    least_s = {n: stage.min_s for n, stage in enumerate(program.stages) if stage.min_s is not None}
    kept_s = sum(stage.duration_s for stage in program.stages if stage.min_s is None)
    ratios = _ratios(network, {number: green_in(number) for number in least_s})
    greens_s = _shared(least_s, ratios, cycle_s, lambda own_s: kept_s + sum(own_s.values()))
    durations_s = (greens_s.get(n, stage.duration_s) for n, stage in enumerate(program.stages))
    return ProgramTiming(program.id, 0, tuple(durations_s))


def with_advance_loops(
    network: Network, timing: ControllerTiming, gap_s: float
) -> ControllerTiming:
    """Its own detectors only call. A loop `gap_s` of driving before each stop line extends."""
    extended: dict[Step, set[int]] = defaultdict(set)
    for detector in (each for each in timing.detectors if each.extends):
        extended[detector.step] |= set(detector.phases)
    detectors = [replace(each, extends=False) for each in timing.detectors if each.calls]
    for step, numbers in extended.items():
        limit_kmh = network.signal(step.signal).approaches[step.movement.approach].speed_limit_kmh
        least_s = min((p.min_green_s for p in timing.phases if p.number in numbers), default=0)
        setback_m = advance_setback_m(gap_s, limit_kmh / KMH_PER_MS, least_s)
        loop = Detector(step, tuple(sorted(numbers)), setback_m, _ADVANCE_LOOP_M, calls=False)
        detectors.append(loop)
    return replace(timing, detectors=tuple(detectors))


def require_cycle(timing: ControllerTiming, longest_s: float) -> None:
    needed_s = _cycle_s(timing, {phase.number: _least_green_s(phase) for phase in timing.phases})
    if needed_s > longest_s:
        raise NoTimingError(
            f"Signal {' and '.join(timing.signals)} needs a cycle of {needed_s:g} s for its "
            "minimum greens, pedestrian times and clearances, but the longest allowed is "
            f"{longest_s:g} s."
        )


def _without_yellow_traps(timing: ControllerTiming) -> ControllerTiming:
    """A permitted left moves to the opposing through's phase, as under a flashing yellow arrow.

    With phases in any order, it could otherwise meet a yellow while oncoming traffic has a green.
    It takes its yellow and all-red along, where they are the longer.
    """
    phases = {phase.number: phase for phase in timing.phases}
    for own, other in permutations(timing.phases, 2):
        if own.barrier != other.barrier or own.ring == other.ring:
            continue
        for left in (step for step in own.permitted if step.movement.turn is Turn.LEFT):
            oncoming = Step(left.signal, left.movement.approach.opposite.through)
            if oncoming in other.steps and oncoming not in own.steps:
                old, new = phases[own.number], phases[other.number]
                rest = tuple(step for step in old.permitted if step != left)
                phases[own.number] = replace(old, permitted=rest)
                phases[other.number] = replace(
                    new,
                    permitted=new.permitted if left in new.steps else (*new.permitted, left),
                    yellow_s=max(new.yellow_s, own.yellow_s),
                    all_red_s=max(new.all_red_s, own.all_red_s),
                )
    return replace(timing, phases=tuple(phases.values()))


def _running_free(network: Network, timing: ControllerTiming, cycle_s: float) -> ControllerTiming:
    """A split holds its crossing's time, as a fixed-time copy must. A maximum green need not."""
    ratios = _ratios(network, {phase.number: phase for phase in timing.phases})
    least_s = {phase.number: _least_green_s(phase) for phase in timing.phases}
    greens_s = _shared(least_s, ratios, cycle_s, lambda own_s: _cycle_s(timing, own_s))
    maxima_s = _to_the_barriers(timing, greens_s, ratios)
    crossed_s = {p.number: max(maxima_s[p.number], _crossed_s(network, p)) for p in timing.phases}
    splits_s = _to_the_barriers(timing, crossed_s, ratios)
    phases = tuple(
        replace(
            phase,
            split_s=round(splits_s[phase.number] + phase.clearance_s, 3),
            max_green_s=maxima_s[phase.number],
            recall=Recall.NONE,
        )
        for phase in timing.phases
    )
    free = replace(timing, mode=ControlMode.FREE, offset_s=0, phases=phases)
    return with_every_lane_detected(network, free)


def _shared(
    least_s: Mapping[int, float],
    ratios: Mapping[int, float],
    cycle_s: float,
    cycle_of: Callable[[Mapping[int, float]], float],
) -> dict[int, float]:
    """The longest greens, in proportion to the ratios, that fit the cycle."""

    def greens_s(scale_s: float) -> dict[int, float]:
        return {n: max(least_s[n], int(scale_s * ratio)) for n, ratio in ratios.items()}

    low_s, high_s = 0.0, cycle_s / _SPARE_RATIO
    while high_s - low_s > 0.1:
        middle_s = (low_s + high_s) / 2
        fits = cycle_of(greens_s(middle_s)) <= cycle_s
        low_s, high_s = (middle_s, high_s) if fits else (low_s, middle_s)
    return greens_s(low_s)


def _ratios(network: Network, phases: Mapping[int, SignalGroup]) -> dict[int, float]:
    """The flow ratio of each phase's busiest lanes. An overlap's is shared among its phases."""
    signals = {step.signal for phase in phases.values() for step in phase.steps}
    ratios = {s: flow_ratios(network.signal(s), network.saturation_flow_vphpl) for s in signals}
    protecting = Counter(step for phase in phases.values() for step in phase.protected)
    found = {}
    for number, phase in phases.items():
        loads = [0.0]
        for step in phase.steps:
            ratio = ratios[step.signal][step.movement]
            if network.signal(step.signal).turns_freely(step.movement):
                continue
            if step in phase.protected:
                loads.append(ratio / protecting[step])
            elif not protecting[step]:
                loads.append(ratio * (_PERMITTED_LOAD if step.movement.turn is Turn.LEFT else 1))
        found[number] = max(loads) + _SPARE_RATIO
    return found


def _least_green_s(phase: NemaPhase) -> float:
    return max([phase.min_green_s, *(each.time_s for each in phase.crossings if each.recall)])


def _crossed_s(network: Network, phase: NemaPhase) -> float:
    streams = (network.signal(signal).streams[movement] for signal, movement in phase.steps)
    return max((stream.shortest_green_s for stream in streams), default=0.0)


def _ring_s(ring: Sequence[NemaPhase], greens_s: Mapping[int, float]) -> float:
    return sum(greens_s[phase.number] + phase.clearance_s for phase in ring)


def _cycle_s(timing: ControllerTiming, greens_s: Mapping[int, float]) -> float:
    return sum(max(_ring_s(r, greens_s) for r in rings.values()) for rings in timing.barriers)


def _to_the_barriers(
    timing: ControllerTiming, greens_s: Mapping[int, float], ratios: Mapping[int, float]
) -> dict[int, float]:
    """The time that a ring has over goes to its busiest phase."""
    filled_s = dict(greens_s)
    for rings in timing.barriers:
        barrier_s = max(_ring_s(ring, greens_s) for ring in rings.values())
        for ring in rings.values():
            number = max((phase.number for phase in ring), key=ratios.__getitem__)
            filled_s[number] = round(greens_s[number] + barrier_s - _ring_s(ring, greens_s), 3)
    return filled_s
