"""The review before a study: what can run, but deserves a look."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import pairwise

from greenband.corridor import Corridor, DriveOn, Link, Movement, RightTurn, Signal, SignalTiming
from greenband.corridor.mirror import Mirror
from greenband.inputs.scenario import NO_COUNTS, Scenario
from greenband.schemes.registry import make_plan, parse_options
from greenband.traffic.capacity import degrees_of_saturation
from greenband.traffic.phasing import controller_groups
from greenband.traffic.splits import NoTimingError
from greenband.traffic.webster import isolated_timings

IMBALANCE_VPH = 100
IMBALANCE_SHARE = 0.2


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
    )
    warnings += [*_overloads(corridor, saturation), *_imbalances(balances), *_oddities(corridor)]
    cycles_s = {timing.id: timing.cycle_s for timing in timings}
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
    if not corridor.course and forwards > 2 * backwards + IMBALANCE_VPH:
        yield (
            f"The counts balance much better if the rows run {corridor.inbound}. "
            f"If they do, set 'outbound: {corridor.inbound}' in scenario.yaml."
        )
    for signal in corridor.signals:
        main = [corridor.main_step(signal.id, way).movement for way in corridor.directions]
        others = [stream for movement, stream in signal.streams.items() if movement not in main]
        if not any(stream.volume_vph or stream.pedestrian_s for stream in others):
            yield f"Signal {signal.id} has no turning or side-street traffic."


def _mismatch_vph(corridor: Corridor, reverse: bool) -> float:
    signals = corridor.signals[::-1] if reverse else corridor.signals
    return sum(
        abs(start.leaving_vph(direction) - end.arriving_vph(direction))
        for a, b in pairwise(signals)
        for start, end, direction in ((a, b, corridor.outbound), (b, a, corridor.inbound))
    )
