"""How many runs `seeds: auto` needs to find the winner of a ten-seed study.

    python benchmarks/auto_seeds.py FOLDER [--cores N]

Both studies run in the folder, so they share their simulations, and a second start resumes them.
"""

import argparse
from pathlib import Path

import greenband

SCHEMES = (
    *("isolated", "maxband", "multiband", "partitioned-maxband", "partitioned-multiband"),
    *("maxbandlam", "pm-band", "min-delay"),
)
WINDOW = {"warmup_s": "auto", "duration_s": 900}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    parser.add_argument("--cores", type=int)
    asked = parser.parse_args()
    runs = []
    for seeds in ("auto", 10):
        study = greenband.compare(
            "huaide", SCHEMES, seeds=seeds, out=asked.folder, cores=asked.cores, **WINDOW
        )
        summary = study.summary.set_index("scheme")
        print(summary[["seeds", "delay_s_per_veh"]].round(1))
        winner = next(iter(summary.index[summary.clear_winner]), None)
        runs.append(len(study.runs))
        print(f"seeds: {seeds} takes {runs[-1]} runs, and the winner is {winner}", flush=True)
    print(f"auto takes {runs[0] / runs[1]:.0%} of the runs")


if __name__ == "__main__":
    main()
