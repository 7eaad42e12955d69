"""One invented count, written out in the shapes that counting firms and detectors deliver."""

import csv
from datetime import datetime, time, timedelta

import numpy as np
from openpyxl import Workbook

from greenband.corridor import Movement

JUNCTIONS = ("Alder", "Birch")
DAY = datetime(2025, 4, 15)
STARTS = [DAY + timedelta(hours=hour, minutes=15 * n) for hour in (7, 16) for n in range(8)]
APPROACHES = {"SB": "North", "WB": "East", "NB": "South", "EB": "West"}
BOUND = {"SB": "Southbound", "WB": "Westbound", "NB": "Northbound", "EB": "Eastbound"}
TURNS = {"R": "Right", "T": "Thru", "L": "Left"}
MOVEMENTS = [approach + turn for approach in APPROACHES for turn in TURNS]
_random = np.random.default_rng(1)
_MEANS = {"cars": (150, 12), "trucks": (6, 0.6), "buses": (2, 0.3), "bikes": (1, 0.3)}
COUNTS = {
    (junction, kind, m): _random.poisson(means[m not in ("EBT", "WBT")], len(STARTS)).tolist()
    for junction in JUNCTIONS
    for kind, means in _MEANS.items()
    for m in Movement
}
PEOPLE = {(j, a): _random.poisson(4, len(STARTS)).tolist() for j in JUNCTIONS for a in APPROACHES}
HEAVY, MOTOR = ("trucks", "buses"), ("cars", "trucks", "buses")


def count(junction, movement, n, kinds=MOTOR):
    return sum(COUNTS[junction, kind, movement][n] for kind in kinds)


def counts(junction, n, kinds=MOTOR):
    return [count(junction, movement, n, kinds) for movement in MOVEMENTS]


def ampm(start):
    return f"{start:%I:%M %p}".lstrip("0")


def ended(start):
    return start + timedelta(minutes=15)


def write_csv(path, rows, delimiter=","):
    with path.open("w", newline="", encoding="utf-8") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)


def write_book(path, sheets):
    book = Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)


def spanning(titles, width, at=0):
    return [title if n == at else "" for title in titles for n in range(width)]


def streets(junction):
    return [f"{junction} St", "Quarry Rd"] * 2


def sheet_for_each_class(folder):
    """A workbook a junction: a cover, a sheet for each class, their sum, and a peak-hour digest."""
    turns = [*TURNS.values(), "U-Turn", "Peds CW", "Peds CCW"]
    for number, junction in enumerate(JUNCTIONS):

        def sheet(kinds, walking, junction=junction):
            rows = [
                ["Leg", *spanning(streets(junction), 6)],
                ["Direction", *spanning(BOUND.values(), 6)],
                ["Start Time", *turns * 4],
            ]
            for n, start in enumerate(STARTS):
                rows.append([start - timedelta(milliseconds=130)])
                for a in APPROACHES:
                    people = PEOPLE[junction, a][n]
                    rows[-1] += [count(junction, a + t, n, kinds) if kinds else "" for t in TURNS]
                    rows[-1] += [0 if kinds else ""]
                    rows[-1] += [people // 2, people - people // 2] if walking else ["", ""]
            return rows

        whole = sheet((*MOTOR, "bikes"), True)
        sums = [sum(column) for column in list(zip(*whole[3:], strict=True))[1:]]
        digest = [*whole[:3], *whole[5:9], ["Grand Total", *sums], ["% Approach", *[0.25] * 24]]
        sheets = {
            "Summary": [
                ["Study Name", f"Quarry Rd & {junction} St"],
                ["Project", "Cedar Hill retiming"],
                ["Bin Size", "15 minutes"],
                ["Start Time", STARTS[0]],
                ["End Time", ended(STARTS[-1])],
                ["AM Peak", "7:30 AM - 8:30 AM (0.96)"],
            ],
            "Lights": sheet(["cars"], False),
            "Buses": sheet(["buses"], False),
            "Single-Unit Trucks": sheet(["trucks"], False),
            "Bicycles on Road": sheet(["bikes"], False),
            "Pedestrians": sheet([], True),
            "Total Volume Class Breakdown": [*whole, ["Grand Total", *sums], ["Lights", *sums]],
            "AM Weekday Peak Class Breakdown": digest,
        }
        write_book(folder / f"77120{number}.xlsx", sheets)


def printed_pages(folder):
    """A report: a page for each group of classes, with subtotals, breaks and a peak hour."""
    for number, junction in enumerate(JUNCTIONS):
        rows = []
        for group, kinds in (("Cars - Trucks", MOTOR), ("Cars", ["cars"]), ("Trucks", HEAVY)):
            names = [
                f"{s}\nFrom {leg}"
                for s, leg in zip(streets(junction), APPROACHES.values(), strict=True)
            ]
            header = [
                ["", *spanning(names, 5)],
                ["Start Time", *[*TURNS.values(), "Peds", "App. Total"] * 4, "Int. Total"],
            ]
            rows += [["File Name : " + f"site{number}"], [f"Site Code : 0000000{number}"]]
            rows += [
                ["Start Date : 4/15/2025"],
                ["Page No : 1"],
                [f"Groups Printed- {group}"],
                *header,
            ]
            body = []
            for n, start in enumerate(STARTS):
                cells = []
                for a in APPROACHES:
                    own = [count(junction, a + turn, n, kinds) for turn in TURNS]
                    own.append(PEOPLE[junction, a][n] * ("cars" in kinds))
                    cells += [*own, sum(own)]
                body.append([f"{start:%I:%M %p}", *cells, sum(cells) // 2])
                rows.append(body[-1])
                if n % 4 == 3:
                    rows += [["Total", *np.sum([row[1:] for row in body[-4:]], axis=0)], []]
                rows += [["*** BREAK ***"]] * (n == 7)
            rows += [
                ["Grand Total", *[999] * 21],
                ["Apprch %", *[33.3] * 20],
                ["Cars", *[900] * 21],
            ]
            rows += [*header, ["Peak Hour Analysis From 07:00 AM to 11:45 AM - Peak 1 of 1"]]
            rows += [["Peak Hour for Entire Intersection Begins at 07:30 AM"], *body[2:6]]
            rows += [["Total Volume", *[400] * 21], ["PHF", *[".932"] * 21]]
        write_csv(folder / f"site{number}.csv", rows)


def morning_and_evening_tables(folder):
    """Two-letter movements under a row of lane numbers, no title over the times, PM below AM."""
    order = ("NB", "SB", "EB", "WB")
    short = [a[0] + turn for a in order for turn in "LTRU"]
    for junction in JUNCTIONS:
        rows = [["", "Intersection Turning Movement Count"]]
        rows += [["Location:", f"{junction} St & Quarry Rd", "", "Project ID:", "25-01-004"]]
        rows += [["City:", "Milltown", "", "Date:", "4/15/2025"]]
        for title, kinds in (("Data - Total", MOTOR), ("Data - HT", HEAVY)):
            rows += [[title]]
            rows += [["NS/EW Streets:", *spanning(sorted(streets(junction)), 4)]]
            for part, span in (("AM", range(8)), ("PM", range(8, 16))):
                rows += [[part, *spanning([BOUND[a].upper() for a in order], 4)]]
                rows += [["", *[1, 1.5, 0.5, 0] * 4], ["", *short, "TOTAL"]]
                for n in span:
                    own = [
                        count(junction, a + t, n, kinds) if t != "U" else 0
                        for a in order
                        for t in "LTRU"
                    ]
                    rows.append([ampm(STARTS[n]), *own, sum(own)])
                rows += [[], ["", *short, "TOTAL"], ["TOTAL VOLUMES :", *[99] * 17]]
                rows += [["APPROACH %'s :", *["25.00%"] * 16], ["PEAK HR :", "07:15 AM - 08:15 AM"]]
                rows += [["PEAK HR FACTOR :", *[0.9] * 17], ["", 0.95, "", "", "", 0.91], []]
        write_csv(folder / f"25-01-{junction[0]}.csv", rows)


def rolling_hours_beside(folder):
    """U-turns first, a rolling hour at the side, and heavy vehicles and people by approach."""
    order = ("EB", "WB", "NB", "SB")
    sheets = {}
    for number, junction in enumerate(JUNCTIONS, 1):
        rows = [["QUARRY RD"], [f"{junction.upper()} ST"], ["", "", "", "Date:", DAY]]
        rows += [["Two-Hour Count Summaries"]]
        rows += [
            [
                "Interval Start",
                *spanning(streets(junction)[::-1], 4),
                "15-min Total",
                "Rolling One Hour",
            ]
        ]
        rows += [["", *spanning([BOUND[a] for a in order], 4)], ["", *["UT", "LT", "TH", "RT"] * 4]]
        for n, start in enumerate(STARTS):
            own = [count(junction, a + t, n) if t != "U" else 0 for a in order for t in "ULTR"]
            rows.append([start.time(), *own, sum(own), 4 * sum(own) * (n > 2)])
        rows += [["Count Total", *[999] * 18], ["Peak Hour", *[500] * 18], []]
        rows += [
            [
                "Interval Start",
                *spanning(["Heavy Vehicle Totals", "Bicycles", "Pedestrians (Crossing Leg)"], 5),
            ]
        ]
        rows += [["", *[*order, "Total"] * 2, "East", "West", "North", "South", "Total"]]
        for n, start in enumerate(STARTS):
            rows.append([start.time()])
            for kinds in (HEAVY, ["bikes"]):
                own = [sum(count(junction, a + t, n, kinds) for t in TURNS) for a in order]
                rows[-1] += [*own, sum(own)]
            own = [PEOPLE[junction, a][n] for a in ("WB", "EB", "SB", "NB")]
            rows[-1] += [*own, sum(own)]
        sheets[str(number)] = rows
    write_book(folder / "counts.xlsx", sheets)


def whole_titles(folder):
    """One row of full titles, right turns on red apart, under keyed lines."""
    for junction in JUNCTIONS:
        rows = [
            ["Intersection:", f"{junction} St -- Quarry Rd"],
            ["Report generated on 4/18/2025 2:10 PM"],
        ]
        rows += [["DATE: Tue, Apr 15 2025"], []]
        rows += [
            [
                "15-Min Count Period Beginning At",
                *(
                    f"{s} ({BOUND[a]})" if n == 0 else ""
                    for s, a in zip(streets(junction), APPROACHES, strict=True)
                    for n in range(4)
                ),
                "Total",
                "Hourly Totals",
            ]
        ]
        rows += [["", *[*TURNS.values(), "RTOR"] * 4]]
        for n, start in enumerate(STARTS):
            own = []
            for a in APPROACHES:
                right, *others = (count(junction, a + turn, n) for turn in TURNS)
                own += [right - right // 3, *others, right // 3]
            rows.append([ampm(start), *own, sum(own), ""])
        write_csv(folder / f"1662{len(rows)}{junction[0]}.csv", rows)


def row_for_each_lane(folder):
    """A controller's log: a row for each lane, which leaves out the lanes that counted nothing."""
    rows = [
        [
            "LocationIdentifier",
            "BinStartTime",
            "DirectionType",
            "MovementType",
            "LaneNumber",
            "Volume",
        ]
    ]
    for junction in JUNCTIONS:
        for n, start in enumerate(STARTS):
            for m in MOVEMENTS:
                total = count(junction, m, n)
                for lane, vehicles in enumerate((total - total // 12, total // 12), 1):
                    rows += [
                        [junction, start.isoformat(), m[:2], TURNS[m[2]], lane, vehicles]
                    ] * bool(vehicles)
    write_csv(folder / "log.csv", rows)


def entry_and_exit(folder):
    """A row for each class and pair of legs, by the interval's end."""
    legs = {"NB": "North", "SB": "South", "EB": "East", "WB": "West"}
    rows = [["Junction", "Date", "Period End", "From", "To", "Class", "Count"]]
    for junction in JUNCTIONS:
        for kind, name in zip(_MEANS, ("Car", "OGV1", "PSV", "Pedal Cycle"), strict=True):
            for n, start in enumerate(STARTS):
                where = [f"Quarry Road / {junction} Street", "15/04/2025", f"{ended(start):%H:%M}"]
                rows += [
                    [
                        *where,
                        APPROACHES[m.approach],
                        legs[m.exit],
                        name,
                        count(junction, m, n, [kind]),
                    ]
                    for m in Movement
                ]
    write_csv(folder / "survey.csv", rows, ";")


def classes_under_turns(folder):
    """Three rows of titles, ranges for times, and each hour's total as one more range."""
    for junction in JUNCTIONS:
        rows = [[f"Site: Quarry Road / {junction} Street"], ["Date: Tuesday 15 April 2025"]]
        rows += [["", *spanning([f"{leg} Approach" for leg in APPROACHES.values()], 12)]]
        rows += [
            ["", *spanning(TURNS.values(), 4) * 4],
            ["Time", *["Car", "HGV", "Bus", "Total"] * 12],
        ]
        for n, start in enumerate(STARTS):
            own = [
                count(junction, m, n, kinds)
                for m in MOVEMENTS
                for kinds in (*([k] for k in MOTOR), MOTOR)
            ]
            rows.append([f"{start:%H%M}-{ended(start):%H%M}", *own])
            if n % 4 == 3:
                sums = np.sum([row[1:] for row in rows[-4:]], axis=0)
                rows.append([f"{start:%H}00-{ended(start):%H%M}", *sums])
        write_csv(folder / f"{junction[0]}.csv", rows)


def open_data(folder):
    """A city's table: legs for approaches, many other columns, and other junctions."""
    keys = [
        (f"{APPROACHES[m[:2]][0]}_appr_{word}_{m[2]}".lower(), m, kind)
        for m in MOVEMENTS
        for word, kind in zip(("cars", "truck", "bus"), MOTOR, strict=True)
    ]
    rows = [
        [
            "_id",
            "count_id",
            "count_date",
            "location_name",
            "longitude",
            "latitude",
            "px",
            "start_time",
            "end_time",
        ]
    ]
    rows[0] += [
        *(key for key, *_ in keys),
        *(f"{leg[0].lower()}_appr_peds" for leg in APPROACHES.values()),
        "n_appr_bike",
    ]
    for place, junction in (
        ("Quarry Rd / Alder St", "Alder"),
        ("Alder St / Mill Rd", "Birch"),
        ("Birch St / Quarry Rd (PX 12)", "Birch"),
    ):
        for n, start in enumerate(STARTS):
            rows.append(
                [
                    len(rows),
                    7,
                    f"{DAY:%Y-%m-%d}",
                    place,
                    -79.4,
                    43.6,
                    12,
                    start.isoformat(),
                    ended(start).isoformat(),
                ]
            )
            rows[-1] += [count(junction, m, n, [kind]) for _, m, kind in keys]
            rows[-1] += [*(PEOPLE[junction, a][n] for a in APPROACHES), 2]
    write_csv(folder / "tmc_raw_data.csv", rows)


def times_across(folder):
    """A row for each movement, with merged cells for its junction and approach."""
    rows = [
        ["Date", "2025-04-15"],
        ["Intersection", "Approach", "Movement", *(f"{s:%H:%M}" for s in STARTS), "Total"],
    ]
    for junction in JUNCTIONS:
        for index, m in enumerate(MOVEMENTS):
            own = [count(junction, m, n) for n in range(len(STARTS))]
            rows.append(
                [
                    junction * (index == 0),
                    BOUND[m[:2]] * (index % 3 == 0),
                    TURNS[m[2]],
                    *own,
                    sum(own),
                ]
            )
    write_book(folder / "across.xlsx", {"Sheet1": rows})


def junctions_down_one_sheet(folder):
    """Typed by hand: directions over the middle turn, a twelve-hour clock and unnamed sums."""
    rows = []
    for junction in JUNCTIONS:
        rows += [[f"Quarry Rd at {junction} St"], ["Tuesday, April 15, 2025"]]
        rows += [["", *spanning(BOUND.values(), 3, at=1)], ["Time", *[*TURNS] * 4]]
        rows += [
            [f"{start:%I:%M}".lstrip("0"), *counts(junction, n)] for n, start in enumerate(STARTS)
        ]
        rows += [["", *np.sum([row[1:] for row in rows[-16:]], axis=0)], []]
    write_csv(folder / "typed.txt", rows, "\t")


def row_for_each_approach(folder):
    """A file a junction and peak, told apart only by their names."""
    for junction in JUNCTIONS:
        for part, span in (("AM", range(8)), ("PM", range(8, 16))):
            rows = [["Time", "Approach", "Left", "Through", "Right", "Pedestrians", "Total"]]
            for n in span:
                for a in APPROACHES:
                    own = [count(junction, a + turn, n) for turn in "LTR"]
                    rows.append(
                        [
                            f"{STARTS[n]:%I:%M}".lstrip("0"),
                            a,
                            *own,
                            PEOPLE[junction, a][n],
                            sum(own),
                        ]
                    )
                rows.append([rows[-1][0], "All", *np.sum([row[2:] for row in rows[-4:]], axis=0)])
            write_csv(folder / f"quarry_{junction.lower()}_2025-04-15_{part}.csv", rows)


def hourly_rates_by_the_minute(folder):
    rows = [["Year", "Month", "Day", "Hour", "Minute", "Node", *(f"{m} (vph)" for m in MOVEMENTS)]]
    for junction in JUNCTIONS:
        for n, start in enumerate(STARTS):
            rates = [4 * vehicles for vehicles in counts(junction, n)]
            rows += [
                [2025, 4, 15, start.hour, start.minute + m, junction, *rates] for m in range(15)
            ]
    write_csv(folder / "minutes.csv", rows)


def two_classes_side_by_side(folder):
    sheets = {}
    for junction in JUNCTIONS:
        rows = [["", *spanning(["Passenger Vehicles", "Heavy Trucks"], 12)]]
        rows += [["", *spanning(APPROACHES, 3) * 2], ["Time Period", *[*TURNS.values()] * 8]]
        for n, start in enumerate(STARTS):
            span = f"{start:%I:%M} - {ampm(ended(start))}"
            rows.append(
                [
                    span,
                    *counts(junction, n, ["cars"]),
                    *(v or "" for v in counts(junction, n, HEAVY)),
                ]
            )
        sheets[f"{junction} St"] = [[time(7)], *rows]
    write_book(folder / "Quarry 20250415.xlsx", sheets)


# Each layout, with whether it counts heavy vehicles and pedestrians.
LAYOUTS = {
    sheet_for_each_class: (True, True),
    printed_pages: (True, True),
    morning_and_evening_tables: (True, False),
    rolling_hours_beside: (True, True),
    whole_titles: (False, False),
    row_for_each_lane: (False, False),
    entry_and_exit: (True, False),
    classes_under_turns: (True, False),
    open_data: (True, True),
    times_across: (False, False),
    junctions_down_one_sheet: (False, False),
    row_for_each_approach: (False, True),
    hourly_rates_by_the_minute: (False, False),
    two_classes_side_by_side: (True, False),
}
