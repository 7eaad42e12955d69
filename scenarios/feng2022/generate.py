"""Write the tables of feng2022 and feng2022-short. Every number in them is made up here.

python scenarios/feng2022/generate.py [FOLDER_OF_SCENARIOS]
"""

import csv
import sys
from datetime import datetime, timedelta
from pathlib import Path

import numpy as np

from greenband.corridor import Direction, Movement

NB, SB, EB, WB = Direction.NB, Direction.SB, Direction.EB, Direction.WB

# Distance to the next signal in m; side-street peak flow in veh/h an approach; hours by which the
# side street's peaks come late; the side approaches (one makes a T).
SIGNALS = {
    "A": (1100, 260, -0.5, (EB, WB)),
    "B": (350, 160, 0.0, (EB,)),
    "C": (520, 220, 0.5, (EB, WB)),
    "D": (1300, 360, 0.0, (EB, WB)),
    "E": (320, 200, -0.5, (EB, WB)),
    "F": (720, 160, 0.5, (WB,)),
    "G": (None, 500, 0.0, (EB, WB)),
}
ARTERIAL_PEAK_VPH = 1150  # entering at each end
TIDE = 0.15  # northbound gains this share in the morning and loses it in the evening
ARTERIAL_TURNS = (0.08, 0.84, 0.08)
SIDE_TURNS = (0.27, 0.46, 0.27)
DAY_TO_DAY = 0.04  # standard deviation of a day's level
DATES = {"history.csv": ("2020-10-19", "2020-10-20"), "counts.csv": ("2020-10-21",)}
# Hour and share of the peak. The peaks lie where the paper's Table 7 has its short periods.
SHAPE = {
    **{0: 0.12, 2: 0.06, 5: 0.08, 6: 0.25, 7: 0.75, 8: 1.0, 9: 0.8, 10: 0.55, 12: 0.65},
    **{14: 0.55, 16: 0.6, 17: 0.85, 18: 1.0, 19: 0.7, 20: 0.45, 22: 0.3, 24: 0.12},
}


def level(hour):
    return np.interp(hour % 24, list(SHAPE), list(SHAPE.values()))


def turn_shares(approach, sides, shares):
    legs = {NB, SB} | {side.opposite for side in sides}
    open_turns = {m: s for m, s in zip(approach.movements, shares, strict=True) if m.exit in legs}
    return {movement: share / sum(open_turns.values()) for movement, share in open_turns.items()}


def interval(hour, deal, arrive):
    """Each signal's flows. What leaves one signal arrives at the next."""
    flows = {name: {} for name in SIGNALS}
    for name, (_, peak_vph, late_h, sides) in SIGNALS.items():
        for side in sides:
            arriving = arrive(peak_vph * level(hour - late_h))
            flows[name] |= deal(arriving, turn_shares(side, sides, SIDE_TURNS))
    tide = TIDE * np.sin((hour - 3) / 20 * 2 * np.pi) if 3 < hour < 23 else 0
    for way, names, sign in ((NB, list(SIGNALS), 1), (SB, list(SIGNALS)[::-1], -1)):
        arriving = arrive(ARTERIAL_PEAK_VPH * level(hour) * (1 + sign * tide))
        for name in names:
            flows[name] |= deal(arriving, turn_shares(way, SIGNALS[name][3], ARTERIAL_TURNS))
            arriving = sum(flows[name].get(movement, 0) for movement in way.feeders)
    return flows


def signal_rows():
    """The expected flows from 07:00 to 19:00."""
    hours = [
        interval(hour + 0.5, lambda vph, shares: {m: vph * s for m, s in shares.items()}, float)
        for hour in range(7, 19)
    ]
    yield ["signal", "distance_m", *Movement, "left_NB", "left_SB"]
    for name, (distance_m, *_) in SIGNALS.items():
        means = {m: round(np.mean([hour[name][m] for hour in hours])) for m in hours[0][name]}
        lefts = ["protected" if way.left in means else "" for way in (NB, SB)]
        yield [name, distance_m, *(means.get(movement) for movement in Movement), *lefts]


def count_rows(date, minutes, intervals):
    """A day of `intervals`, each counted for `minutes`. Arrivals are Poisson."""
    midnight = datetime.fromisoformat(date)
    rng = np.random.default_rng(midnight.toordinal())
    vehicles_per_vph = rng.normal(1, DAY_TO_DAY) * minutes / 60
    for number in range(intervals):
        counts = interval(
            24 * (number + 0.5) / intervals,
            lambda n, shares: dict(
                zip(shares, rng.multinomial(n, [*shares.values()]), strict=True)
            ),
            lambda vph: rng.poisson(vph * vehicles_per_vph),
        )
        start = midnight + timedelta(minutes=number * minutes)
        for name, own in counts.items():
            yield [date, f"{start:%H:%M}", name, *(own.get(movement) for movement in Movement)]


def write(path, rows):
    path.parent.mkdir(exist_ok=True)
    with path.open("w", newline="") as file:
        csv.writer(file, lineterminator="\n").writerows(rows)


def main(root):
    for folder, minutes, intervals in (("feng2022", 15, 96), ("feng2022-short", 5, 24)):
        write(root / folder / "signals.csv", signal_rows())
        for name, dates in DATES.items():
            rows = [row for date in dates for row in count_rows(date, minutes, intervals)]
            write(root / folder / name, [["date", "time", "signal", *Movement], *rows])


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent)
