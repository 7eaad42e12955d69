"""A trained policy as a scheme: it scores each stage from the queues, and asks for the best."""

import json
from pathlib import Path

import numpy as np

from greenband.schemes.closed_loop import ClosedLoopOptions, closed_loop_plan, run_policy

NEAR_M = 60


class Options(ClosedLoopOptions):
    weights: Path = Path(__file__).with_name("weights.json")  # a change of it reruns the study


def plan(corridor, options):
    return closed_loop_plan("trained-policy", corridor, options)


def start(plan, roadside):
    weights = np.array(json.loads(Options.of(plan).weights.read_text()))  # or torch.load

    def best_stage(signal):
        return max(signal.allowed, key=lambda stage: weights @ features(signal, stage))

    def policy(now_s, signals):
        return {signal.id: best_stage(signal) for signal in signals}

    return run_policy(plan, roadside, policy)


def features(signal, stage):
    """The same for any junction: its vehicles that stand and that move, and whether it is green."""
    queues = [signal.queues[step] for step in signal.stages[stage].steps]
    standing = sum(queue.standing for queue in queues)
    moving = sum(speed > 0 and away < NEAR_M for queue in queues for away, speed in queue.vehicles)
    green = stage == signal.stage
    return [standing, moving, green, green * standing, green * moving]
