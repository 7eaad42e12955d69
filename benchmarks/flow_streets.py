"""Small generated streets, each with a plan and its run in SUMO, for flow_constants.py."""

from dataclasses import dataclass, replace
from random import Random

import numpy as np

from greenband.corridor import Approach, Corridor, Direction, Plan, Signal, Turn
from greenband.evaluation import evaluate
from greenband.generate import generate_corridor
from greenband.metrics.records import RunMetrics
from greenband.schemes.registry import make_plan
from greenband.simulation.window import Window
from greenband.traffic.phasing import controller_groups
from greenband.traffic.splits import shortest_cycle_s, time_needed_s

WINDOW = Window(400, 1400)
LIMITS_KMH = [(50, 40), (60, 50), (60, 60), (70, 50), (85, 60)]  # main street and side streets


@dataclass(frozen=True)
class Trial:
    corridor: Corridor
    plan: Plan
    metrics: RunMetrics


def varied_approach(approach: Approach, added: int, limit_kmh: float, random: Random) -> Approach:
    """With `added` more through lanes, perhaps two left lanes, and bays of any length."""
    lanes = list(approach.lanes)
    if at := [k for k, lane in enumerate(lanes) if lane in ("T", "TR")]:
        lanes[at[0] : at[0]] = ["T"] * added
    if lanes[0] == "L" and approach.left_phasing == "protected" and random.random() < 0.3:
        lanes.insert(0, "L")
    right_bay = lanes[-1] == "R" and any("T" in lane for lane in lanes)
    return replace(
        approach,
        lanes=tuple(lanes),
        speed_limit_kmh=limit_kmh,
        left_bay_m=approach.left_bay_m and random.choice([20, 30, 45, 60, 90, 120, None]),
        right_bay_m=random.choice([25, 50, 90, None]) if right_bay else None,
    )


def varied_signal(
    signal: Signal, limits_kmh: tuple[int, int], added: int, heavy_share: float, random: Random
) -> Signal:
    major = random.random() < 0.4  # a cross street as busy as the arterial
    left_factor, right_factor = random.uniform(1, 4), random.uniform(0.7, 3)
    longer_s = random.choice([0, 0, 1, 2])
    approaches, streams = {}, {}
    for direction, approach in signal.approaches.items():
        main = direction in (Direction.EB, Direction.WB)
        wider = added if main else int(major)
        approaches[direction] = varied_approach(approach, wider, limits_kmh[not main], random)
    for movement, stream in signal.streams.items():
        approach = approaches[movement.approach]
        main = movement.approach in (Direction.EB, Direction.WB)
        factor = {
            Turn.LEFT: 1 if approach.left_phasing == "permitted" else left_factor,
            Turn.THROUGH: 1 + 0.3 * added if main else 1 + 2 * (major and "T" in approach.lanes),
            Turn.RIGHT: right_factor,
        }[movement.turn]
        streams[movement] = replace(
            stream,
            volume_vph=stream.volume_vph * factor * (1.6 if approach.lanes[1:2] == ("L",) else 1),
            heavy_share=heavy_share,
            yellow_s=stream.yellow_s + longer_s / 2,
            all_red_s=stream.all_red_s + longer_s,
        )
    return replace(signal, approaches=approaches, streams=streams)


def balanced(corridor: Corridor, random: Random) -> Corridor:
    """Counts of neighbours agree to within what driveways might explain."""
    outbound, inbound = (
        [k for k in corridor.links if k.direction == d] for d in corridor.directions
    )
    for link in outbound + inbound[::-1]:
        signal = corridor.signal(link.downstream)
        fed_vph = corridor.signal(link.upstream).leaving_vph(link.exit)
        factor = fed_vph * random.uniform(0.88, 1.1) / signal.arriving_vph(link.direction)
        volumes_vph = {s.id: {m: s.volume_vph(m) for m in s.streams} for s in corridor.all_signals}
        for movement in set(link.direction.movements) & set(signal.streams):
            volumes_vph[signal.id][movement] *= factor
        corridor = corridor.with_volumes(volumes_vph)
    return corridor


def varied_street(seed: int) -> Corridor:
    """Three signals, the busiest of which is at a degree of saturation from 0.55 to 1."""
    random = Random(seed)
    corridor = generate_corridor(3, seed, irregular=random.random() < 0.75)
    limits_kmh = random.choice(LIMITS_KMH)
    added, heavy_share = int(random.random() < 0.3), random.choice([0, 0.02, 0.05])
    corridor = replace(
        corridor,
        signals=tuple(
            varied_signal(s, limits_kmh, added, heavy_share, random) for s in corridor.signals
        ),
        distances_m=tuple(
            round(80 * 14 ** random.random()) if length_m > 120 else length_m
            for length_m in corridor.distances_m
        ),
        speed_limit_kmh=limits_kmh[0],
        speed_kmh=(0.8 * limits_kmh[0], limits_kmh[0]),
        saturation_flow_vphpl=1800 if limits_kmh[0] < 60 else 1900,
    )
    corridor = balanced(corridor, random)
    groups = controller_groups(corridor)
    cycle_s = max(random.randrange(60, 171, 2), *(shortest_cycle_s(g) + 10 for g in groups))
    saturation = random.uniform(0.55, 1)
    for demand in np.arange(1.7, 0.3, -0.03):
        loaded = replace(corridor.scaled(float(demand)), cycle_s=(cycle_s, cycle_s))
        needs_s = [time_needed_s(loaded, g, cycle_s, saturation) for g in controller_groups(loaded)]
        if max(needs_s) <= cycle_s:
            break
    return loaded


def run_trial(seed: int) -> Trial:
    """Half the plans were made for other counts, and half have their offsets drawn at random."""
    corridor, random = varied_street(seed), Random(f"plan {seed}")
    error = random.choice([0, 0.3])
    believed_vph = {
        s.id: {m: s.volume_vph(m) * random.uniform(1 - error, 1 + error) for m in s.streams}
        for s in corridor.all_signals
    }
    plan = make_plan(corridor.with_volumes(believed_vph), "min-delay" if seed % 3 else "isolated")
    if random.random() < 0.5:
        timings = []
        for timing in plan.signals:
            owner = corridor.signal(timing.id).controller or timing.id
            offset_s = Random(f"{seed} {owner}").randrange(int(timing.cycle_s))
            timings.append(replace(timing, offset_s=offset_s))
        plan = replace(plan, signals=tuple(timings))
    plan = replace(plan, bands=())
    return Trial(corridor, plan, evaluate(corridor, plan, WINDOW, seed))
