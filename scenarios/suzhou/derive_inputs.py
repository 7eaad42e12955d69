"""Write signals.csv and field_timing.csv from tables2-3.csv, by the rules in README.md."""

import csv
import random
from pathlib import Path

HERE = Path(__file__).parent
PARENTS = {"3": "2", "6": "5", "10": "9"}  # Table 1
DISTANCE_SEED = 2021
DISTANCE_M = (300, 600)
YELLOW_S, ALL_RED_S = 3, 1

WAYS = ("EB", "WB", "NB", "SB")
COUNTS = [way + turn for way in WAYS for turn in "LTR"]
LEAVING = {"NB": ("EBL", "NBT", "WBR"), "SB": ("WBL", "SBT", "EBR")}
PHASES = {
    "ew_through_s": ("EBT", "EBR", "WBT", "WBR"),
    "ew_left_s": ("EBL", "WBL"),
    "ns_through_s": ("NBT", "NBR", "SBT", "SBR"),
    "ns_left_s": ("NBL", "SBL"),
}


def imbalance_vph(upstream, downstream, way):
    leaving = sum(int(upstream[movement]) for movement in LEAVING[way])
    return abs(leaving - sum(int(downstream[way + turn]) for turn in "LTR"))


def branch_direction(parent, branch):
    """The side of the arterial on which the two signals' counts agree better."""
    north = imbalance_vph(parent, branch, "NB") + imbalance_vph(branch, parent, "SB")
    south = imbalance_vph(parent, branch, "SB") + imbalance_vph(branch, parent, "NB")
    return "NB" if north < south else "SB"


def signal_rows(published):
    draws = random.Random(DISTANCE_SEED)
    shortest_m, longest_m = DISTANCE_M
    by_id = {row["signal"]: row for row in published}
    phasing = [f"{kind}_{way}" for kind in ("left", "right") for way in WAYS]
    yield ["signal", "distance_m", "branch_of", "branch_direction", *COUNTS, *phasing]
    for row in published:
        distance_m = 10 * round((shortest_m + (longest_m - shortest_m) * draws.random()) / 10)
        parent = PARENTS.get(row["signal"], "")
        east_west = "protected" if int(row["ew_left_s"]) else "permitted"
        yield [
            row["signal"],
            "" if row is published[-1] else distance_m,
            parent,
            parent and branch_direction(by_id[parent], row),
            *(row[movement] for movement in COUNTS),
            *(east_west, east_west, "protected", "protected"),
            *["on-red"] * len(WAYS),
        ]


def timing_rows(published):
    times = ["start_s", "green_s", "yellow_s", "all_red_s"]
    yield ["signal", "cycle_s", "offset_s", "movement", *times, "protected"]
    for row in published:
        cycle_s, start_s = sum(int(row[phase]) for phase in PHASES), 0
        for phase, movements in PHASES.items():
            greens = dict.fromkeys(movements if int(row[phase]) else (), "yes")
            if phase == "ew_through_s" and not int(row["ew_left_s"]):
                greens |= dict.fromkeys(PHASES["ew_left_s"], "no")
            green = (start_s, int(row[phase]) - YELLOW_S - ALL_RED_S, YELLOW_S, ALL_RED_S)
            for movement, protected in greens.items():
                yield [row["signal"], cycle_s, 0, movement, *green, protected]
            start_s += int(row[phase])


def derived_files():
    with (HERE / "tables2-3.csv").open(encoding="utf-8", newline="") as file:
        published = list(csv.DictReader(file))
    tables = {"signals.csv": signal_rows(published), "field_timing.csv": timing_rows(published)}
    return {
        name: "".join(",".join(map(str, row)) + "\n" for row in rows)
        for name, rows in tables.items()
    }


if __name__ == "__main__":
    for name, text in derived_files().items():
        (HERE / name).write_text(text, encoding="utf-8")
