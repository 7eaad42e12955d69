"""The review before a study: what can run, but deserves a look."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import chain, pairwise
from math import ceil, exp

from greenband.corridor import (
    QUEUED_CAR_M,
    Corridor,
    DriveOn,
    Link,
    Movement,
    RightTurn,
    Signal,
    SignalTiming,
)
from greenband.corridor.mirror import Mirror
from greenband.inputs.scenario import NO_COUNTS, Scenario
from greenband.schemes.registry import make_plan, parse_options
from greenband.traffic.capacity import degrees_of_saturation, flow_ratios
from greenband.traffic.phasing import controller_groups
from greenband.traffic.splits import NoTimingError
from greenband.traffic.webster import isolated_timings

IMBALANCE_VPH = 100
IMBALANCE_SHARE = 0.2
QUEUE_PERCENTILE = 95
_LONGEST_QUEUE_VEH = 500  # beyond it, the chance of no arrival rounds to nothing


@dataclass(frozen=True)
class Balance:
    link: Link
    leaving_vph: float
    arriving_vph: float

    @property
    def gain_vph(self) -> float:
        return self.arriving_vph - self.leaving_vph

    @property
    def is_large(self) -> bool:
        share_vph = IMBALANCE_SHARE * max(self.leaving_vph, self.arriving_vph)
        return abs(self.gain_vph) > max(IMBALANCE_VPH, share_vph)


@dataclass(frozen=True)
class Review:
    basis: str  # the timing that the degrees of saturation are for
    cycles_s: Mapping[str, float]
    saturation: Mapping[str, Mapping[Movement, float]]
    balances: tuple[Balance, ...]
    warnings: tuple[str, ...]


def review_scenario(scenario: Scenario) -> Review:
    """Raises InputError for a scheme's wrong option, or a plan file that cannot run."""
    corridor = scenario.corridor
    if corridor.drive_on == DriveOn.LEFT:
        mirror = Mirror.of(corridor)
        with mirror.errors():
            return mirror(review_scenario(replace(scenario, corridor=mirror(corridor))))
    for name, options in scenario.scheme_options.items():
        parse_options(name, options, f"{scenario.files[0]}, schemes").check_against(corridor)
    timings, warnings = _own_timings(corridor)
    basis = "each signal's own best cycle"
    given_options = scenario.scheme_options.get("given", {})
    if corridor.field_timing or given_options.get("plan"):
        given = make_plan(corridor, "given", given_options)
        if given.reason:
            warnings.append(f"{given.reason} Until then, comparisons go without it.")
        else:
            timings, basis = list(given.signals), "the given plan"
            warnings += [f"In the given plan, s{text[1:]}" for text in given.details["warnings"]]
    flow_vphpl = corridor.saturation_flow_vphpl
    saturation = {
        timing.id: degrees_of_saturation(corridor.signal(timing.id), timing, flow_vphpl)
        for timing in timings
    }
    balances = tuple(
        Balance(
            link,
            corridor.signal(link.upstream).leaving_vph(link.exit),
            corridor.signal(link.downstream).arriving_vph(link.direction),
        )
        for link in corridor.links
        if not corridor.sumo  # its vehicles follow whole routes, so nothing needs making up
    )
    cycles_s = {timing.id: timing.cycle_s for timing in timings}
    warnings += [*_overloads(corridor, saturation), *_short_bays(corridor, saturation, cycles_s)]
    warnings += [*_imbalances(balances), *_oddities(corridor)]
    return Review(basis, cycles_s, saturation, balances, tuple(warnings))


def _own_timings(corridor: Corridor) -> tuple[list[SignalTiming], list[str]]:
    timings: list[SignalTiming] = []
    warnings = []
    for group in controller_groups(corridor):
        try:
            timings += isolated_timings(corridor, group)
        except NoTimingError as error:
            warnings.append(f"No new plan is possible. {error}")
    return timings, list(dict.fromkeys(warnings))


def _overloads(
    corridor: Corridor, saturation: Mapping[str, Mapping[Movement, float]]
) -> Iterator[str]:
    for signal_id, degrees in saturation.items():
        signal = corridor.signal(signal_id)
        over = [
            f"{m} {x:.2f}{' (without turns on red)' if _turns_on_red(signal, m) else ''}"
            for m, x in degrees.items()
            if x > 1 and signal.volume_vph(m)
        ]
        if over:
            yield f"Signal {signal_id} is over capacity: {', '.join(over)}."


def _short_bays(
    corridor: Corridor,
    saturation: Mapping[str, Mapping[Movement, float]],
    cycles_s: Mapping[str, float],
) -> Iterator[str]:
    """Right turns that may go on red seldom queue for the whole of it, and are passed over."""
    for signal_id, degrees in saturation.items():
        signal = corridor.signal(signal_id)
        ratios = flow_ratios(signal, corridor.saturation_flow_vphpl)
        short = []
        for direction, approach in signal.approaches.items():
            held = approach.right_turn == RightTurn.SIGNAL
            bays_m = {
                direction.left: approach.left_bay_m,
                direction.right: held and approach.right_bay_m,
            }
            for turn, bay_m in bays_m.items():
                if bay_m and signal.volume_vph(turn):
                    lane_vph = signal.volume_vph(turn) / signal.lane_count(turn)
                    cars = _queue_veh(lane_vph, cycles_s[signal_id], ratios[turn], degrees[turn])
                    if cars > ceil(bay_m / QUEUED_CAR_M):
                        short.append(
                            f"{turn} needs {cars * QUEUED_CAR_M:.0f} m and has {bay_m:.0f}"
                        )
        if short:
            yield (
                f"Signal {signal_id} has a bay too short for its {QUEUE_PERCENTILE}th-percentile "
                f"queue, which will block the through lane: {', '.join(short)}."
            )


def _queue_veh(lane_vph: float, cycle_s: float, flow_ratio: float, saturation: float) -> int:
    """The back of the queue with random arrivals: all who come before it has cleared.

    The flow ratio over the degree of saturation is the share of the cycle that is usable green.
    """
    queueing_share = 1.0 if saturation >= 1 else (1 - flow_ratio / saturation) / (1 - flow_ratio)
    mean = min(lane_vph * cycle_s / 3600 * queueing_share, _LONGEST_QUEUE_VEH)
    vehicles, chance = 0, exp(-mean)
    below = chance
    while below < QUEUE_PERCENTILE / 100:
        vehicles += 1
        chance *= mean / vehicles
        below += chance
    return vehicles


def _turns_on_red(signal: Signal, movement: Movement) -> bool:
    allowed = signal.approaches[movement.approach].right_turn == RightTurn.ON_RED
    return allowed and movement == movement.approach.right


def _imbalances(balances: tuple[Balance, ...]) -> Iterator[str]:
    for balance in balances:
        if balance.is_large:
            link = balance.link
            yield (
                f"Counts are out of balance {link.direction}: {balance.leaving_vph:.0f} veh/h "
                f"leave {link.upstream} and {balance.arriving_vph:.0f} reach {link.downstream}."
            )


def _oddities(corridor: Corridor) -> Iterator[str]:
    if corridor.speed_kmh[1] > corridor.speed_limit_kmh:
        yield "speed_kmh reaches above the speed limit, so drivers may not keep up with the bands."
    if not corridor.is_counted:
        yield NO_COUNTS
        return
    forwards, backwards = (_mismatch_vph(corridor, reverse) for reverse in (False, True))
    if corridor.is_corridor and not corridor.course and forwards > 2 * backwards + IMBALANCE_VPH:
        yield (
            f"The counts balance much better if the rows run {corridor.inbound}. "
            f"If they do, set 'outbound: {corridor.inbound}' in scenario.yaml."
        )
    main = tuple(corridor.main_step(signal.id, corridor.outbound) for signal in corridor.signals)
    steps = chain(main, *(arterial.path for arterial in corridor.arterials))
    for signal_id, along in dict.fromkeys(steps):
        streams = corridor.signal(signal_id).streams
        others = [streams[m] for m in streams if m not in (along, along.reverse)]
        if not any(stream.volume_vph or stream.pedestrian_s for stream in others):
            yield f"Signal {signal_id} has no turning or side-street traffic."


def _mismatch_vph(corridor: Corridor, reverse: bool) -> float:
    signals = corridor.signals[::-1] if reverse else corridor.signals
    return sum(
        abs(start.leaving_vph(direction) - end.arriving_vph(direction))
        for a, b in pairwise(signals)
        for start, end, direction in ((a, b, corridor.outbound), (b, a, corridor.inbound))
    )
