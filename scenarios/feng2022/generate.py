"""Write the tables of the four feng2022 scenarios. Every number in them is made up here.

python scenarios/feng2022/generate.py [FOLDER_OF_SCENARIOS]
"""

import csv
import sys
from datetime import datetime, timedelta
from itertools import pairwise
from math import ceil, sqrt
from pathlib import Path
from typing import NamedTuple

import numpy as np

from greenband.corridor import Direction, Movement

NB, SB, EB, WB = Direction.NB, Direction.SB, Direction.EB, Direction.WB

# Side-street peak flow in veh/h an approach; hours by which the side street's peaks come late;
# the side approaches (one makes a T).
SIGNALS = {
    "A": (260, -0.5, (EB, WB)),
    "B": (160, 0.0, (EB,)),
    "C": (220, 0.5, (EB, WB)),
    "D": (360, 0.0, (EB, WB)),
    "E": (200, -0.5, (EB, WB)),
    "F": (160, 0.5, (WB,)),
    "G": (500, 0.0, (EB, WB)),
}
TIDE = 0.15  # northbound gains this share in the morning and loses it in the evening
ARTERIAL_TURNS = (0.08, 0.84, 0.08)
SIDE_TURNS = (0.27, 0.46, 0.27)
DAY_TO_DAY = 0.04  # standard deviation of a day's level
DATES = {"history.csv": ("2020-10-19", "2020-10-20"), "counts.csv": ("2020-10-21",)}
DAYTIME_H = np.arange(7, 19) + 0.5


class Day(NamedTuple):
    arterial_peak_vph: float  # entering at each end
    shape: dict[float, float]  # by hour, the share of the peak

    def level(self, hour):
        return np.interp(hour % 24, list(self.shape), list(self.shape.values()))


# feng2022 and feng2022-short. The peaks lie where the paper's Table 7 has its short periods.
LIGHT_DAY = Day(
    1150,
    {0: 0.12, 2: 0.06, 5: 0.08, 6: 0.25, 7: 0.75, 8: 1.0, 9: 0.8, 10: 0.55, 12: 0.65}
    | {14: 0.55, 16: 0.6, 17: 0.85, 18: 1.0, 19: 0.7, 20: 0.45, 22: 0.3, 24: 0.12},
)
LIGHT_DISTANCES_M = (1100, 350, 520, 1300, 320, 720)

# feng2022-table7 and feng2022-peak, by the rules in ../feng2022-table7/README.md.
TABLE_7_DAY = Day(
    1500,
    {0: 0.2, 1.3: 0.12, 3.3: 0.05, 5.3: 0.12, 6.5: 0.25, 7.5: 0.8, 8.75: 1.0, 9.25: 0.9}
    | {9.6: 0.5, 11.3: 0.52, 12.2: 0.6, 13.1: 0.52, 15.4: 0.45, 16.9: 0.52, 17.4: 0.85}
    | {17.9: 0.97, 18.5: 1.0, 19.1: 0.85, 19.5: 0.58, 20.5: 0.52, 22.7: 0.35, 24: 0.2},
)
HOURS_CUT = (17.6, 0, 4.1, 22.6, 0, 6.4)  # of each link in Table 7, as the mean of its two days
NEVER_CUT_M = 400
THRESHOLD = 0.386  # of the correlation, in 1000 veh/h per square km
LONGEST_CYCLE_S = 150
LANE_VPH = 0.9 * 1800
TWO_LANES_ABOVE_VPH = 300
EVENING_PEAK_H = np.arange(17.25, 19.25, 0.25) + 0.125


def turn_shares(approach, sides, shares):
    legs = {NB, SB} | {side.opposite for side in sides}
    open_turns = {m: s for m, s in zip(approach.movements, shares, strict=True) if m.exit in legs}
    return {movement: share / sum(open_turns.values()) for movement, share in open_turns.items()}


def interval(day, hour, deal, arrive):
    """Each signal's flows. What leaves one signal arrives at the next."""
    flows = {name: {} for name in SIGNALS}
    for name, (peak_vph, late_h, sides) in SIGNALS.items():
        for side in sides:
            arriving = arrive(peak_vph * day.level(hour - late_h))
            flows[name] |= deal(arriving, turn_shares(side, sides, SIDE_TURNS))
    tide = TIDE * np.sin((hour - 3) / 20 * 2 * np.pi) if 3 < hour < 23 else 0
    for way, names, sign in ((NB, list(SIGNALS), 1), (SB, list(SIGNALS)[::-1], -1)):
        arriving = arrive(day.arterial_peak_vph * day.level(hour) * (1 + sign * tide))
        for name in names:
            flows[name] |= deal(arriving, turn_shares(way, SIGNALS[name][2], ARTERIAL_TURNS))
            arriving = sum(flows[name].get(movement, 0) for movement in way.feeders)
    return flows


def expected(day, hours):
    def deal(vph, shares):
        return {movement: vph * share for movement, share in shares.items()}

    return [interval(day, hour, deal, float) for hour in hours]


def table_7_distances_m():
    """Each link is as long as leaves it under the threshold for the hours that Table 7 cuts it."""
    quarters = expected(TABLE_7_DAY, (np.arange(96) + 0.5) / 4)
    for (south, north), hours in zip(pairwise(SIGNALS), HOURS_CUT, strict=True):
        steps = [(north, m) for m in NB.movements] + [(south, m) for m in SB.movements]
        two_way_vph = [sum(flows[name].get(m, 0) for name, m in steps) for flows in quarters]
        length_km = sqrt(np.quantile(two_way_vph, hours / 24) / 1000 / THRESHOLD)
        yield 10 * round(100 * length_km) if hours else NEVER_CUT_M


def side_street(name):
    """A green that carries the peak on the longest cycle: the opposing queue, then the lefts."""
    peak_vph, _, sides = SIGNALS[name]
    lanes = 2 if peak_vph > TWO_LANES_ABOVE_VPH else 1
    left = turn_shares(sides[0], sides, SIDE_TURNS)[sides[0].left]
    green_s = ceil(LONGEST_CYCLE_S * peak_vph * ((1 - left) / lanes + left) / LANE_VPH)
    keys = [side.through if len(sides) == 2 else side.right for side in sides]
    cells = {f"fixed_green_{movement}": green_s for movement in keys}
    return cells | {f"lanes_{side}": "L T TR" for side in sides if lanes == 2}


def signal_rows(day, hours, distances_m, further=lambda name: {}):
    """The mean of the flows expected at these hours."""
    flows = expected(day, hours)
    keys = sorted({key for name in SIGNALS for key in further(name)})
    yield ["signal", "distance_m", *Movement, "left_NB", "left_SB", *keys]
    for name, distance_m in zip(SIGNALS, (*distances_m, None), strict=True):
        means = {m: round(np.mean([hour[name][m] for hour in flows])) for m in flows[0][name]}
        lefts = ["protected" if way.left in means else "" for way in (NB, SB)]
        yield [name, distance_m, *map(means.get, Movement), *lefts, *map(further(name).get, keys)]


def count_rows(day, date, minutes, intervals):
    """A day of `intervals`, each counted for `minutes`. Arrivals are Poisson."""
    midnight = datetime.fromisoformat(date)
    rng = np.random.default_rng(midnight.toordinal())
    vehicles_per_vph = rng.normal(1, DAY_TO_DAY) * minutes / 60
    for number in range(intervals):
        counts = interval(
            day,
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
    light, table_7 = (LIGHT_DISTANCES_M,), (list(table_7_distances_m()), side_street)
    for folder, day, street, minutes, intervals in (
        ("feng2022", LIGHT_DAY, light, 15, 96),
        ("feng2022-short", LIGHT_DAY, light, 5, 24),
        ("feng2022-table7", TABLE_7_DAY, table_7, 15, 96),
    ):
        write(root / folder / "signals.csv", signal_rows(day, DAYTIME_H, *street))
        for name, dates in DATES.items():
            rows = [row for date in dates for row in count_rows(day, date, minutes, intervals)]
            write(root / folder / name, [["date", "time", "signal", *Movement], *rows])
    write(
        root / "feng2022-peak" / "signals.csv", signal_rows(TABLE_7_DAY, EVENING_PEAK_H, *table_7)
    )


if __name__ == "__main__":
    main(Path(sys.argv[1]) if sys.argv[1:] else Path(__file__).parent.parent)
