"""Measure a model's discharge constants in SUMO, at one signal whose queue never clears.

python benchmarks/flow_capacity.py [--runs FILE.json] [--queue-model]
"""

import argparse
import json
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from greenband.corridor import (
    Approach,
    Corridor,
    Direction,
    Green,
    LeftPhasing,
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
from greenband.meso.model import QueueModel
from greenband.meso.roads import Driving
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
    "rival_queue",
    "merge_gap_s",
    "filtering_discharge",
    "gap_s",
    "sneakers_veh",
    "on_red_discharge",
)
QUEUE_NAMES = (
    "yellow_used_s",
    "turning_yellow_used_s",
    "left_discharge",
    "right_discharge",
    "shared_right_discharge",
    "filtering_discharge",
    "left_gap_s",
    "sneakers",
)


class Case(NamedTuple):
    """One overloaded eastbound lane."""

    lane: str
    green_s: int
    turning: float = 0.0  # the share of a shared lane's traffic
    opposing_vph: float = 0.0  # lefts are permitted if there is any
    crossing_vph: float = 0.0  # on one lane; rights may go on red if there is any
    limit_kmh: float = LIMIT_KMH
    arrow_s: int = 0  # a protected green that leads a permitted left's
    yellow_s: int = 3
    saturation_vphpl: int = 1800
    opposing: str = "T T"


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
    *(Case("L", 40, opposing_vph=flow, opposing="T") for flow in (200, 450, 700)),
    *(Case("LT", 30, 0.3, opposing_vph=flow, opposing="T") for flow in (200, 500)),
    *(Case("L", 40, opposing_vph=flow, opposing="T T T") for flow in (700, 1400, 2000)),
    *(
        case._replace(limit_kmh=limit, yellow_s=yellow_s, saturation_vphpl=1900)
        for limit, yellow_s in ((50, 4), (70, 4), (85, 5))
        for case in (
            *(Case(lane, green_s) for lane in "TL" for green_s in (6, 30)),
            Case("R", 20),
            *(Case("TR", 30, share) for share in (0.15, 0.5)),
            Case("R", 14, crossing_vph=300),
            Case("TR", 20, 0.5, crossing_vph=300),
            Case("L", 40, opposing_vph=700),
            *(Case("L", 30, opposing_vph=flow, arrow_s=6) for flow in (400, 1100)),
        )
    ),
]
# These serve a whole number of vehicles, which only the queue model can show.
SHORT_GREENS = [
    Case(lane, green_s, limit_kmh=limit, saturation_vphpl=1900)
    for lane, limit in (("T", 60), ("L", 50), ("L", 70))
    for green_s in (4, 5, 7, 8, 9, 12)
]


def street(case: Case) -> tuple[Corridor, Plan]:
    right_turn = RightTurn.ON_RED if case.crossing_vph else RightTurn.SIGNAL
    phasing = LeftPhasing.PROTECTED_PERMITTED if case.arrow_s else LeftPhasing.PERMITTED
    approaches = dict.fromkeys(Direction, Approach(("T",), LIMIT_KMH))
    approaches[Direction.EB] = Approach(
        (case.lane,), case.limit_kmh, left_phasing=phasing, right_turn=right_turn
    )
    approaches[Direction.WB] = Approach(tuple(case.opposing.split()), case.limit_kmh)
    flows_vph = {Movement.WBT: case.opposing_vph, Movement.SBT: case.crossing_vph, Movement.NBT: 0}
    for turn in case.lane:
        share = 1 if len(case.lane) == 1 else 1 - case.turning if turn == "T" else case.turning
        flows_vph[Movement(f"EB{turn}")] = 1300 * share
    signal = Signal("A", approaches, {m: Stream(flow) for m, flow in flows_vph.items()})
    limits = ((CYCLE_S, CYCLE_S), (40, 60), LIMIT_KMH, case.saturation_vphpl)
    corridor = Corridor("one signal", Direction.EB, (signal,), (), *limits)
    clearance_s = case.yellow_s + 1
    start_s = case.arrow_s + clearance_s if case.arrow_s else 0
    side_s = start_s + case.green_s + clearance_s

    def greens(movement: Movement) -> tuple[Green, ...]:
        if movement.approach not in corridor.directions:
            return (Green(side_s, CYCLE_S - side_s - clearance_s, case.yellow_s, 1),)
        filters = movement.turn == Turn.LEFT and case.opposing_vph > 0
        main = Green(start_s, case.green_s, case.yellow_s, 1, not filters)
        arrow = Green(0, case.arrow_s, case.yellow_s, 1)
        return (arrow, main) if filters and case.arrow_s else (main,)

    timing = SignalTiming("A", CYCLE_S, 0, {m: greens(m) for m in flows_vph})
    return corridor, Plan("test", Status.HEURISTIC, signals=(timing,))


def simulated_vph(case: Case) -> float:
    movements = evaluate(*street(case), WINDOW, SEED).movements
    return sum(m.simulated_vph for m in movements if m.movement.approach == Direction.EB)


def predicted_vph(case: Case, constants: Behaviour | Driving) -> float:
    corridor, plan = street(case)
    if isinstance(constants, Driving):
        movements = QueueModel(corridor, constants).predict(plan, WINDOW.warmup_s).movements
    else:
        movements = FlowModel(corridor, behaviour=constants).predict(plan.signals).movements
    return sum(movements[Step("A", Movement(f"EB{turn}"))].served_vph for turn in case.lane)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--runs", type=Path, help="keep the simulated flows in this file")
    parser.add_argument("--queue-model", action="store_true", help="in place of the flow model")
    given = parser.parse_args()
    file, cases, names, usual, step = given.runs, CASES, NAMES, Behaviour(), None
    if given.queue_model:  # it counts whole vehicles, so a small step would change nothing
        cases, names, usual, step = CASES + SHORT_GREENS, QUEUE_NAMES, Driving(), 0.04
    known = json.loads(file.read_text()) if file and file.exists() else {}
    known |= {str(case): simulated_vph(case) for case in cases if str(case) not in known}
    if file:
        file.write_text(json.dumps(known))
    seen_vph = np.array([known[str(case)] for case in cases])

    def behaviour(values: np.ndarray) -> Behaviour | Driving:
        return replace(usual, **dict(zip(names, values.tolist(), strict=True)))

    def errors(values: np.ndarray) -> np.ndarray:
        return np.log([predicted_vph(case, behaviour(values)) for case in cases] / seen_vph)

    in_use = np.array([getattr(usual, name) for name in names])
    fitted = least_squares(errors, in_use, bounds=(0, np.inf), diff_step=step).x
    for case, flow_vph, error in zip(cases, seen_vph, errors(fitted), strict=True):
        print(f"{tuple(case)}: {flow_vph:.0f} veh/h in SUMO, model {np.expm1(error):+.0%}")
    print(f"{'constant':23} in use  fitted")
    for name, used, value in zip(names, in_use, fitted, strict=True):
        print(f"{name:23} {used:6.2f}  {value:6.2f}")
    print(f"mean error in capacity, constants in use: {abs(errors(in_use)).mean():.1%}")


if __name__ == "__main__":
    main()
