"""Measure the flow model's discharge constants in SUMO, at one signal whose queue never clears.

python benchmarks/flow_capacity.py
"""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from greenband.corridor import (
    Approach,
    Corridor,
    Direction,
    Green,
    Movement,
    Plan,
    RightTurn,
    Signal,
    SignalTiming,
    Status,
    Step,
    Stream,
    Turn,
)
from greenband.evaluation import evaluate
from greenband.simulation.window import Window
from greenband.traffic.flow.behaviour import Behaviour
from greenband.traffic.prediction import FlowModel

CYCLE_S, LIMIT_KMH, SEED = 80, 60, 1001
WINDOW = Window(160, 1200)
NAMES = (
    "start_loss_s",
    "left_discharge",
    "right_discharge",
    "shared_right_discharge",
    "filtering_discharge",
    "gap_s",
    "sneakers_veh",
    "on_red_discharge",
)


class Case(NamedTuple):
    """One overloaded eastbound lane."""

    lane: str
    green_s: int
    turning: float = 0.0  # the share of a shared lane's traffic
    opposing_vph: float = 0.0  # on two lanes; lefts are permitted if there is any
    crossing_vph: float = 0.0  # on one lane; rights may go on red if there is any
    limit_kmh: float = LIMIT_KMH


CASES = [
    *(Case(lane, green_s) for lane in "TLR" for green_s in (10, 36)),
    *(Case("T", green_s, limit_kmh=40) for green_s in (14, 36)),
    *(Case(lane, 24, limit_kmh=limit) for lane in "LR" for limit in (40, 50)),
    *(Case("TR", 36, share, limit_kmh=limit) for share in (0.15, 0.4) for limit in (40, 60)),
    *(Case("R", 14, crossing_vph=flow) for flow in (50, 400, 800)),
    Case("TR", 20, 0.4, crossing_vph=400),
    *(Case("L", 12, opposing_vph=flow) for flow in (150, 300)),
    *(Case("L", 40, opposing_vph=flow) for flow in (200, 600, 1000, 1400)),
    *(Case("LT", 30, 0.3, opposing_vph=flow) for flow in (200, 700)),
]


def street(case: Case) -> tuple[Corridor, Plan]:
    right_turn = RightTurn.ON_RED if case.crossing_vph else RightTurn.SIGNAL
    approaches = dict.fromkeys(Direction, Approach(("T",), LIMIT_KMH))
    approaches[Direction.EB] = Approach((case.lane,), case.limit_kmh, right_turn=right_turn)
    approaches[Direction.WB] = Approach(("T", "T"), LIMIT_KMH)
    flows_vph = {Movement.WBT: case.opposing_vph, Movement.SBT: case.crossing_vph, Movement.NBT: 0}
    for turn in case.lane:
        share = 1 if len(case.lane) == 1 else 1 - case.turning if turn == "T" else case.turning
        flows_vph[Movement(f"EB{turn}")] = 1300 * share
    signal = Signal("A", approaches, {m: Stream(flow) for m, flow in flows_vph.items()})
    corridor = Corridor(
        "one signal", Direction.EB, (signal,), (), (CYCLE_S, CYCLE_S), (40, 60), LIMIT_KMH, 1800
    )

    def green(movement: Movement) -> Green:
        if movement.approach not in corridor.directions:
            return Green(case.green_s + 4, CYCLE_S - case.green_s - 8, 3, 1)
        return Green(0, case.green_s, 3, 1, not (movement.turn == Turn.LEFT and case.opposing_vph))

    timing = SignalTiming("A", CYCLE_S, 0, {m: (green(m),) for m in flows_vph})
    return corridor, Plan("test", Status.HEURISTIC, signals=(timing,))


def simulated_vph(case: Case) -> float:
    movements = evaluate(*street(case), WINDOW, SEED).movements
    return sum(m.simulated_vph for m in movements if m.movement.approach == Direction.EB)


def predicted_vph(case: Case, behaviour: Behaviour) -> float:
    corridor, plan = street(case)
    movements = FlowModel(corridor, behaviour=behaviour).predict(plan.signals).movements
    return sum(movements[Step("A", Movement(f"EB{turn}"))].served_vph for turn in case.lane)


def main() -> None:
    seen_vph = np.array([simulated_vph(case) for case in CASES])

    def behaviour(values: np.ndarray) -> Behaviour:
        return replace(Behaviour(), **dict(zip(NAMES, values.tolist(), strict=True)))

    def errors(values: np.ndarray) -> np.ndarray:
        return np.log([predicted_vph(case, behaviour(values)) for case in CASES] / seen_vph)

    in_use = np.array([getattr(Behaviour(), name) for name in NAMES])
    fitted = least_squares(errors, in_use, bounds=(0, np.inf)).x
    for case, flow_vph, error in zip(CASES, seen_vph, errors(fitted), strict=True):
        print(f"{tuple(case)}: {flow_vph:.0f} veh/h in SUMO, model {np.expm1(error):+.0%}")
    print(f"{'constant':23} in use  fitted")
    for name, used, value in zip(NAMES, in_use, fitted, strict=True):
        print(f"{name:23} {used:6.2f}  {value:6.2f}")
    print(f"mean error in capacity, constants in use: {abs(errors(in_use)).mean():.1%}")


if __name__ == "__main__":
    main()
