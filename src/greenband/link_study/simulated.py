"""The paper's two signals, driven in SUMO under both progressions."""

from dataclasses import dataclass
from typing import Any

from greenband.corridor import (
    KMH_PER_MS,
    Approach,
    Corridor,
    Direction,
    LeftPhasing,
    Plan,
    Signal,
    Status,
    Step,
    Stream,
)
from greenband.study.link_settings import Settings
from greenband.traffic.link_experiment import PHASE_LOST_S
from greenband.traffic.link_formulas import THROUGH_SATURATION_VPH, FourPhase, Progression
from greenband.traffic.phasing import Splits, phasing_of

CRUISE_SHARE = 0.95  # of the limit, in traffic; the limit is set so that cars run at `speed_ms`
_LANES = ("L", "T", "T")
_SHORTEST_GREEN_S = 1.0
ON_THE_LINK = tuple(
    Step(signal, movement)
    for signal, direction in (("B", Direction.EB), ("A", Direction.WB))
    for movement in (direction.left, direction.through)
)


@dataclass(frozen=True)
class Outcome:
    delay_s_per_veh: float  # of the vehicles on the link, in both directions
    teleports: int
    unserved: int


@dataclass(frozen=True)
class Measurement:
    length_m: int
    seed: int
    outcomes: dict[Progression, Outcome]


def approach_flow_vph(settings: Settings) -> float:
    signals = FourPhase(settings.cycle_s, settings.left_share)
    return settings.load * (1 - 4 * PHASE_LOST_S / settings.cycle_s) / (2 * signals.ratio_per_vph)


def two_signals(settings: Settings, length_m: float) -> Corridor:
    """Every approach has the paper's lanes and the same flow. Nobody turns right."""
    limit_kmh = settings.speed_ms / CRUISE_SHARE * KMH_PER_MS
    approach = Approach(_LANES, limit_kmh, left_phasing=LeftPhasing.PROTECTED)
    flow_vph, streams = approach_flow_vph(settings), {}
    for direction in Direction:
        shares = {direction.left: settings.left_share, direction.through: 1 - settings.left_share}
        for movement, share in shares.items():
            streams[movement] = Stream(share * flow_vph, min_green_s=_SHORTEST_GREEN_S)
    return Corridor(
        name=f"two signals {length_m:g} m apart",
        outbound=Direction.EB,
        signals=tuple(Signal(name, dict.fromkeys(Direction, approach), streams) for name in "AB"),
        distances_m=(length_m,),
        cycle_s=(settings.cycle_s, settings.cycle_s),
        speed_kmh=(limit_kmh, limit_kmh),
        speed_limit_kmh=limit_kmh,
        saturation_flow_vphpl=THROUGH_SATURATION_VPH / _LANES.count("T"),
    )


def four_phase_plan(corridor: Corridor, settings: Settings, progression: Progression) -> Plan:
    signals = FourPhase(settings.cycle_s, settings.left_share)
    left_s = round(signals.left_green_s * (1 - 4 * PHASE_LOST_S / settings.cycle_s) + PHASE_LOST_S)
    half_s = settings.cycle_s // 2
    phase_s = {d.left: left_s for d in Direction} | {d.through: half_s - left_s for d in Direction}
    splits, lagging = Splits(settings.cycle_s, half_s, phase_s), [d.left for d in Direction]
    offsets_s = (0, progression.offset_s(settings.cycle_s))
    timings = tuple(
        phasing_of(corridor, signal).timing(splits, lagging, offset_s)
        for signal, offset_s in zip(corridor.signals, offsets_s, strict=True)
    )
    return Plan(progression, Status.HEURISTIC, zones=(("A", "B"),), signals=timings)


def measure(length_m: int, seed: int, **shared: Any) -> Measurement:
    """Both progressions meet the same vehicles. `shared` are the other Settings."""
    from greenband import evaluation
    from greenband.simulation.window import Window

    settings = Settings(**shared)
    corridor = two_signals(settings, length_m)
    outcomes = {}
    window = Window(settings.warmup_s, settings.duration_s)
    with evaluation.prepared(corridor, window, seed) as inputs:
        for progression in Progression:
            run = evaluation.measure(inputs, four_phase_plan(corridor, settings, progression))
            seen = [m for m in run.movements if Step(m.signal, m.movement) in ON_THE_LINK]
            lost_s = sum(m.vehicles * (m.delay_s_per_veh or 0) for m in seen)
            delay_s = lost_s / max(1, sum(m.vehicles for m in seen))
            outcomes[progression] = Outcome(delay_s, run.teleports, run.unserved)
    return Measurement(length_m, seed, outcomes)
