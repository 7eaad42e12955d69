"""Train the policy's weights by the cross-entropy method, on seeds that no study uses.

python train.py SCENARIO weights.json

The runs are short, to train in under a minute, so greenband warns of their warm-up.
"""

import json
import sys
from pathlib import Path

import numpy as np

import greenband

GENERATIONS, POPULATION, ELITE = 4, 8, 3  # enough for a demonstration


def cost(scenario, weights, path, seed):
    path.write_text(json.dumps([round(weight, 3) for weight in weights]) + "\n")
    plan = greenband.plan(scenario, "trained-policy", weights=path)
    runs = greenband.simulate(scenario, plan, seeds=[seed], warmup_s=120, duration_s=300)
    return runs["delay_plus_stops_s_per_veh"].mean()


def train(scenario, path):
    random, mean, spread = np.random.default_rng(0), np.zeros(5), np.ones(5)
    for seed in range(1001, 1001 + GENERATIONS):
        tried = random.normal(mean, spread, (POPULATION, len(mean)))
        costs = [cost(scenario, weights, path, seed) for weights in tried]
        elite = tried[np.argsort(costs)[:ELITE]]
        mean, spread = elite.mean(axis=0), elite.std(axis=0) + 0.2
        print(f"seed {seed}: {cost(scenario, mean, path, seed):.1f} s a vehicle")


if __name__ == "__main__":
    train(sys.argv[1], Path(sys.argv[2]))
