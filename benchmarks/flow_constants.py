"""Measure the flow model's delay and stop constants in SUMO, on small generated streets.

    python benchmarks/flow_constants.py [--streets 120] [--runs FOLDER]

Each street gets its own speed limit, lanes, demand and plan. The constants are fitted to the delay
and stops of every movement and every street, on three streets in four, and judged on the fourth.
With --runs the simulations are kept, so that a changed model can be fitted again in a minute.
"""

import argparse
from dataclasses import astuple, replace
from pathlib import Path
from tempfile import TemporaryDirectory

import numpy as np
from flow_streets import WINDOW, Trial, run_trial
from scipy.optimize import least_squares
from scipy.stats import spearmanr

from greenband.storage.records import read_record, write_record
from greenband.traffic.flow.attribution import delay_by_turn_veh
from greenband.traffic.flow.behaviour import Behaviour
from greenband.traffic.flow.network import build_network
from greenband.traffic.flow.stacking import stacked
from greenband.traffic.flow.sweep import sweep
from greenband.traffic.flow.tables import BEHAVIOUR, MOVEMENT_INDEX, NONE, Network, empty_traffic
from greenband.traffic.prediction import FlowModel

FIRST_SEED = 1001  # studies use 1, 2, ...
SIGNALS, MOVEMENTS = 3, len(MOVEMENT_INDEX)
STOP_WEIGHT, STREET_WEIGHT = 3.0, 30.0
IN_USE = Behaviour(horizon_s=2 * WINDOW.warmup_s + WINDOW.duration_s)
# A change to one of these needs the model's graph built again, which is slow.
BUILT_IN = {
    "cruise_share": (0.85, 1),
    "crowding": (0, 0.4),
    "stop_loss_s": (0, 10),
    "turn_loss_s": (0, 30),
    "entry_loss_s": (0, 5),
    "bay_extra_m": (-15, 25),
    "junction_m": (0, 40),
}
BOUNDS = BUILT_IN | {
    "pull_away_s": (-3, 6),
    "dispersion": (0.01, 0.5),
    "yield_loss_s": (0, 30),
    "gap_loss_s": (0, 60),
    "full_stop_s": (1, 30),
    "overflow_onset": (0, 3),
    "overflow_stops": (0, 3),
    "jam_stops": (1, 6),
    "gap_randomness": (0, 2),
    "bay_overflow": (0, 4),
    "bay_blocking": (0, 2),
    "bay_feed_red": (-0.5, 1),
    "bay_feed_passing": (0, 1.5),
    "bay_storing": (0, 2),
    "bay_following": (0.2, 1.5),
    "bay_passing": (0, 2),
    "bay_queueing": (0, 3),
    "bay_standing": (0, 1),
    "bay_stops": (0, 2),
    "spillback": (0, 2),
    "link_wave": (0.3, 2),
    "link_randomness": (0.05, 2),
    "link_blocking": (0.3, 5),
}


class Streets:
    """Trials side by side in one graph. Figures are by street and then by movement."""

    def __init__(self, trials: list[Trial]) -> None:
        self.trials, self._graphs = trials, {}
        seen = np.zeros((3, len(trials), SIGNALS, MOVEMENTS))
        for number, trial in enumerate(trials):
            ids = [signal.id for signal in trial.corridor.signals]
            for row in trial.metrics.movements:
                values = (row.vehicles, row.delay_s_per_veh or 0, row.stops_per_veh or 0)
                seen[:, number, ids.index(row.signal), MOVEMENT_INDEX[row.movement]] = values
        self.vehicles, self.delay_s, self.stops = seen.reshape(3, len(trials), -1)
        parts = [FlowModel(t.corridor).predict(t.plan.signals).traffic for t in trials]
        steps = max(part.profiles.shape[2] for part in parts)
        self._traffic = empty_traffic(self._graph(IN_USE), SIGNALS * len(trials), 2, steps)
        for number, part in enumerate(parts):
            own = slice(SIGNALS * number, SIGNALS * (number + 1))
            self._traffic.clocks[own] = part.clocks
            self._traffic.greens[own, :, : part.greens.shape[2]] = part.greens

    def _graph(self, behaviour: Behaviour) -> Network:
        key = tuple(getattr(behaviour, name) for name in BUILT_IN)
        if key not in self._graphs:
            parts = [build_network(trial.corridor, behaviour) for trial in self.trials]
            for number, part in enumerate(parts):
                for column in ("signal", "upstream"):
                    part.nodes[column] += SIGNALS * number * (part.nodes[column] != NONE)
            self._graphs[key] = stacked(parts)
        return self._graphs[key]._replace(behaviour=np.array([astuple(behaviour)], BEHAVIOUR))

    def predicted(self, behaviour: Behaviour) -> tuple[np.ndarray, np.ndarray]:
        """Delay and stops."""
        graph, losses = self._graph(behaviour), self._traffic.losses
        sweep(graph, self._traffic)
        nodes = graph.nodes
        places = (MOVEMENTS * nodes["signal"] + nodes["movement"])[:, None] + np.arange(3)
        flows, delays, stops = (
            np.bincount(places.ravel(), values.ravel(), self.vehicles.size)
            for values in (
                nodes["share"] * nodes["volume_vps"][:, None],
                delay_by_turn_veh(graph, losses),
                nodes["share"] * losses["stops_vps"][:, None],
            )
        )
        return tuple((np.array([delays, stops]) / (flows + 1e-12)).reshape(2, len(self.trials), -1))

    def by_street(self, values: np.ndarray) -> np.ndarray:
        return np.average(values, axis=1, weights=self.vehicles)

    def residuals(self, behaviour: Behaviour) -> np.ndarray:
        """Tweedie deviance for a movement's delay, which lets long ones vary more."""
        delay_s, stops = self.predicted(behaviour)
        seen, expected = np.sqrt(self.delay_s + 2), np.sqrt(np.maximum(delay_s, 0) + 2)
        errors = np.array(
            [(seen - expected) / np.sqrt(expected), STOP_WEIGHT * (self.stops - stops)]
        )
        errors = (errors * np.sqrt(self.vehicles))[:, self.vehicles > 0]
        whole = STREET_WEIGHT * np.log(self.by_street(delay_s) / self.by_street(self.delay_s))
        return np.concatenate([*errors, np.repeat(whole, 8)])

    def describe(self, label: str, behaviour: Behaviour) -> None:
        def mean(values: np.ndarray) -> float:
            return float(np.average(values, weights=self.vehicles))

        delay_s, stops = self.predicted(behaviour)
        seen_s, expected_s = self.by_street(self.delay_s), self.by_street(delay_s)
        errors = expected_s / seen_s - 1
        print(
            f"{label}, {len(self.trials)} streets\n"
            f"  a street's delay: mean error {abs(errors).mean():.1%}, median "
            f"{np.median(abs(errors)):.1%}, bias {errors.mean():+.1%}, rank correlation "
            f"{spearmanr(seen_s, expected_s).statistic:.3f}\n"
            f"  a movement's: error {mean(abs(delay_s - self.delay_s)):.1f} of "
            f"{mean(self.delay_s):.1f} s, and {mean(abs(stops - self.stops)):.3f} of "
            f"{mean(self.stops):.3f} stops"
        )


def fit(streets: Streets, start: Behaviour, names: list[str], steps: int = 15) -> Behaviour:
    def behaviour(values: np.ndarray) -> Behaviour:
        return replace(start, **dict(zip(names, values.tolist(), strict=True)))

    def slopes(values: np.ndarray) -> np.ndarray:
        """Over long steps, since whole seconds make the errors jump."""
        errors, steps = streets.residuals(behaviour(values)), 0.02 * (high - low)
        moved = [streets.residuals(behaviour(values + step)) for step in np.diag(steps)]
        return (np.array(moved) - errors).T / steps

    low, high = np.array([BOUNDS[name] for name in names], float).T
    found = least_squares(
        lambda values: streets.residuals(behaviour(values)),
        np.clip([getattr(start, name) for name in names], low + 0.005, high - 0.005),
        slopes,
        bounds=(low, high),
        x_scale=high - low,
        loss="soft_l1",
        f_scale=6,
        ftol=1e-3,
        max_nfev=steps,
    )
    return behaviour(found.x)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--streets", type=int, default=120)
    parser.add_argument("--runs", type=Path)
    arguments = parser.parse_args()
    trials = []
    with TemporaryDirectory() as scratch:
        for seed in range(FIRST_SEED, FIRST_SEED + arguments.streets):
            file = Path(arguments.runs or scratch, f"{seed}.json")
            if not file.exists():
                write_record(file, run_trial(seed))
            trials.append(read_record(file, Trial))
    held_out = Streets(trials[3::4])
    training = Streets([trial for number, trial in enumerate(trials) if number % 4 != 3])
    fitted = fit(training, IN_USE, list(BOUNDS))
    print(f"{'constant':23} in use  fitted")
    for name in BOUNDS:
        print(f"{name:23} {getattr(IN_USE, name):6.2f}  {getattr(fitted, name):6.2f}")
    held_out.describe("held out, constants in use", IN_USE)
    held_out.describe("held out, fitted constants", fitted)


if __name__ == "__main__":
    main()
