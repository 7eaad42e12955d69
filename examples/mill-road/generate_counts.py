"""Writes the invented count files in counts/. No real street was counted.

    python examples/mill-road/generate_counts.py

Each cell is a Poisson draw around a flow below, times the shape of the peak.
"""

import csv
from pathlib import Path

import numpy as np

FOLDER = Path(__file__).parent / "counts"
APPROACHES = ("Eastbound", "Westbound", "Northbound", "Southbound")
TURNS = ("Left", "Thru", "Right")
# Left, through and right on each approach, in veh/h at the top of the peak.
FLOWS_VPH = {
    "Ash St": [(70, 960, 60), (50, 620, 50), (60, 170, 50), (60, 150, 60)],
    "Birch Ave": [(110, 880, 80), (80, 580, 60), (70, 260, 70), (80, 240, 70)],
    "Cedar St": [(60, 920, 50), (40, 630, 40), (40, 130, 40), (50, 120, 50)],
}
FIRST_MINUTE = 15 * 60
SHAPE = (0.6, 0.64, 0.7, 0.76, 0.82, 0.88, 0.94, 1, 1, 0.94, 0.82, 0.7)
HEAVY_SHARE = 0.03
# The tutorial shows what the import does with a gap.
CAMERA_FAULT = ("Cedar St", "15:30")


def rows(street: str, random: np.random.Generator) -> list[list[object]]:
    table: list[list[object]] = [
        ["Generated example: these counts are invented"],
        ["Intersection:", f"Mill Rd & {street}"],
        ["Date:", "2025-03-11"],
        [],
        ["", "", *(title for approach in APPROACHES for title in (approach, "", ""))],
        ["Start Time", "Class", *TURNS * len(APPROACHES)],
    ]
    for interval, level in enumerate(SHAPE):
        start = "{:02}:{:02}".format(*divmod(FIRST_MINUTE + 15 * interval, 60))
        for kind, share in (("Cars", 1 - HEAVY_SHARE), ("Trucks", HEAVY_SHARE)):
            counts = random.poisson(np.ravel(FLOWS_VPH[street]) * level * share / 4).tolist()
            lost = (street, start) == CAMERA_FAULT
            table.append([start, kind, *(["n/a"] * len(counts) if lost else counts)])
    return table


if __name__ == "__main__":
    random = np.random.default_rng(1)
    for street in FLOWS_VPH:
        path = FOLDER / f"{street.split()[0].lower()}.csv"
        with path.open("w", newline="", encoding="utf-8") as file:
            csv.writer(file, lineterminator="\n").writerows(rows(street, random))
