"""Measure the flow model's delay and stop constants in SUMO, on small generated streets.

    python benchmarks/flow_constants.py [--streets 48] [--runs FOLDER]

Each street gets its own speed limit, lanes, demand and plan. The constants are fitted to every
movement's delay and stops on three streets in four, and judged on the fourth. With --runs the
simulations are kept, so that a changed model can be fitted again in seconds.
"""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory

import numpy as np
from scipy.optimize import least_squares

from greenband.corridor import Corridor, Plan, Step, Turn
from greenband.evaluation import evaluate
from greenband.generate import generate_corridor
from greenband.metrics.records import RunMetrics
from greenband.schemes.registry import make_plan
from greenband.simulation.window import Window
from greenband.storage.records import read_record, write_record
from greenband.traffic.flow.behaviour import Behaviour
from greenband.traffic.phasing import controller_groups
from greenband.traffic.prediction import FlowModel
from greenband.traffic.splits import shortest_cycle_s, time_needed_s

WINDOW = Window(300, 1800)
FIRST_SEED = 1001  # studies use 1, 2, ...
STOP_WEIGHT = 3.0
JAM_WEIGHTS = ["bay_overflow", "bay_blocking", "bay_queueing"]
BOUNDS = {
    "cruise_share": (0.85, 1),
    "crowding": (0, 0.4),
    "pull_away_s": (-3, 6),
    "dispersion": (0.01, 0.5),
    "stop_loss_s": (0, 10),
    "turn_loss_s": (0, 10),
    "yield_loss_s": (0, 20),
    "full_stop_s": (1, 30),
    "overflow_onset": (0, 3),
    "overflow_stops": (0, 3),
    "bay_overflow": (0, 5),
    "bay_blocking": (0, 2),
    "bay_queueing": (0, 2),
    "bay_stops": (0, 2),
}


@dataclass(frozen=True)
class Trial:
    corridor: Corridor
    plan: Plan
    metrics: RunMetrics


def varied_street(seed: int) -> Corridor:
    random = Random(seed)
    corridor = generate_corridor(4, seed, irregular=random.random() < 0.6)
    limit_kmh, side_kmh = random.choice([(50, 40), (60, 40), (60, 50), (70, 55)])
    wide, left_factor = random.random() < 0.4, random.uniform(1, 3.5)
    signals = []
    for signal in corridor.signals:
        approaches, streams = {}, dict(signal.streams)
        for direction, approach in signal.approaches.items():
            main, lanes = direction in corridor.directions, approach.lanes
            if (wide if main else random.random() < 0.4) and direction.through in streams:
                at = next(k for k, lane in enumerate(lanes) if "T" in lane)
                at += "L" in lanes[at]
                lanes = (*lanes[:at], "T", *lanes[at:]) if "R" not in "".join(lanes[:at]) else lanes
            approaches[direction] = replace(
                approach,
                lanes=lanes,
                speed_limit_kmh=limit_kmh if main else side_kmh,
                left_bay_m=approach.left_bay_m and random.choice([40, 60, 90, 120]),
                right_bay_m=random.choice([30, 60]) if "R" in lanes and len(lanes) > 2 else None,
            )
        for movement, stream in streams.items():
            filtering = approaches[movement.approach].left_phasing == "permitted"
            factor = left_factor if movement.turn == Turn.LEFT and not filtering else 1
            streams[movement] = replace(stream, volume_vph=stream.volume_vph * factor)
        signals.append(replace(signal, approaches=approaches, streams=streams))
    corridor = replace(
        corridor,
        signals=tuple(signals),
        speed_limit_kmh=limit_kmh,
        speed_kmh=(0.8 * limit_kmh, limit_kmh),
        saturation_flow_vphpl=random.choice([1800, 1900]),
    )
    groups = controller_groups(corridor)
    cycle_s = max(random.randrange(60, 131, 2), *(shortest_cycle_s(g) + 15 for g in groups))
    saturation = random.uniform(0.65, 0.95)
    for demand in np.arange(1.7, 0.3, -0.05):
        loaded = replace(corridor.scaled(float(demand)), cycle_s=(cycle_s, cycle_s))
        needs_s = [time_needed_s(loaded, g, cycle_s, saturation) for g in controller_groups(loaded)]
        if max(needs_s) <= cycle_s:
            break
    return loaded


def run_trial(seed: int) -> Trial:
    """One plan in three is coordinated; the rest have each controller's offset drawn at random."""
    corridor = varied_street(seed)
    plan = make_plan(corridor, "min-delay" if seed % 3 else "isolated")
    if seed % 3 != 1:
        timings = []
        for timing in plan.signals:
            owner = corridor.signal(timing.id).controller or timing.id
            offset_s = Random(f"{seed} {owner}").randrange(int(timing.cycle_s))
            timings.append(replace(timing, offset_s=offset_s))
        plan = replace(plan, signals=tuple(timings), bands=())
    return Trial(corridor, plan, evaluate(corridor, plan, WINDOW, seed))


def compared(trials: list[Trial], behaviour: Behaviour) -> np.ndarray:
    """A row for each movement: vehicles, then simulated and predicted delay, then stops."""
    growing_s = 2 * WINDOW.warmup_s + WINDOW.duration_s
    rows = []
    for trial in trials:
        model = FlowModel(trial.corridor, behaviour=replace(behaviour, horizon_s=growing_s))
        predicted = model.predict(trial.plan.signals).movements
        for seen in trial.metrics.movements:
            if seen.vehicles:
                own = predicted[Step(seen.signal, seen.movement)]
                delays = (seen.delay_s_per_veh, own.delay_s_per_veh)
                rows.append((seen.vehicles, *delays, seen.stops_per_veh, own.stops_per_veh))
    return np.array(rows)


def residuals(table: np.ndarray) -> np.ndarray:
    """Tweedie deviance for delay: it fits the mean, and lets long delays vary more."""
    vehicles, delay_s, predicted_s, stops, predicted_stops = table.T
    seen, expected = np.sqrt(delay_s + 2), np.sqrt(np.maximum(predicted_s, 0) + 2)
    errors = [(seen - expected) / np.sqrt(expected), STOP_WEIGHT * (stops - predicted_stops)]
    return np.concatenate(errors * np.sqrt(vehicles))


def fit(trials: list[Trial], start: Behaviour, names: list[str], loss: str) -> Behaviour:
    def behaviour(values: np.ndarray) -> Behaviour:
        return replace(start, **dict(zip(names, values.tolist(), strict=True)))

    low, high = np.array([BOUNDS[name] for name in names], float).T
    found = least_squares(
        lambda values: residuals(compared(trials, behaviour(values))),
        np.clip([getattr(start, name) for name in names], low + 0.01, high - 0.01),
        bounds=(low, high),
        x_scale=high - low,
        loss=loss,
        f_scale=5,
        ftol=2e-3,
    )
    return behaviour(found.x)


def describe(label: str, table: np.ndarray) -> None:
    def mean(values: np.ndarray) -> float:
        return float(np.average(values, weights=table[:, 0]))

    print(
        f"{label}: {len(table)} movements; delay {mean(table[:, 1]):.1f} s simulated, "
        f"{mean(table[:, 2]):.1f} predicted, error {mean(abs(table[:, 1] - table[:, 2])):.2f}; "
        f"stops {mean(table[:, 3]):.3f} simulated, {mean(table[:, 4]):.3f} predicted, "
        f"error {mean(abs(table[:, 3] - table[:, 4])):.3f}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--streets", type=int, default=48)
    parser.add_argument("--runs", type=Path)
    arguments = parser.parse_args()
    trials = []
    with TemporaryDirectory() as scratch:
        for seed in range(FIRST_SEED, FIRST_SEED + arguments.streets):
            file = Path(arguments.runs or scratch, f"{seed}.json")
            if not file.exists():
                write_record(file, run_trial(seed))
            trials.append(read_record(file, Trial))
    held_out = trials[3::4]
    training = [trial for number, trial in enumerate(trials) if number % 4 != 3]
    # A few runs jam at a short bay. They are what the bay weights are for, and only those.
    fitted = fit(training, Behaviour(), JAM_WEIGHTS, "linear")
    fitted = fit(training, fitted, [name for name in BOUNDS if name not in JAM_WEIGHTS], "soft_l1")
    print(f"{'constant':23} in use  fitted")
    for name in BOUNDS:
        print(f"{name:23} {getattr(Behaviour(), name):6.2f}  {getattr(fitted, name):6.2f}")
    describe("held out, constants in use", compared(held_out, Behaviour()))
    describe("held out, fitted constants", compared(held_out, fitted))


if __name__ == "__main__":
    main()
