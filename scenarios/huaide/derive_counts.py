"""Write the Huaide scenarios' derived files from table2.csv, by the rules in README.md."""

import csv
from pathlib import Path

HERE = Path(__file__).parent
LEAST_TURNING_SHARE = 0.1
LEFT_SHARE_OF_TURNS = 1 / 3
MAJOR_RED_SHARE = 0.4  # Table II's reds are either under 0.3 or over 0.45
SIDE_THROUGH_VPH = {"major": 400, "minor": 100}
LANE_VPH = 1800
TURNING_LANE_VPH = {"L": 0.95 * LANE_VPH, "R": 0.85 * LANE_VPH}
LOST_SHARE = 0.04  # 4 s of yellow and all-red in a 100 s cycle
SHORTEST_SPLIT = 0.1  # 5 s of green and 4 s of clearance in the shortest cycle
SATURATING_DEMAND = 1.5  # section V-C.4: some signals "just reach" saturation there
THROUGH_LANES = {"EB": 3, "WB": 3, "NB": 2, "SB": 2}

FEW_TURNS = "Traffic turns only where Table II's flows require it, so this is a bound, not a guess."
WIDE = "A turn has a second lane where one would saturate before 1.5 times the demand."

# For each direction: the side streets' left and right turns that join it.
JOINED_BY = {"EB": ("SBL", "NBR"), "WB": ("NBL", "SBR")}
COUNTS = [way + turn for way in ("EB", "WB", "NB", "SB") for turn in "LTR"]


def add_direction(rows, way, turning_share):
    """Counts that give q* = (through upstream) x (share going through here): Ma's eq. 3."""
    platoons = [int(row[f"platoon_{way}"]) for row in rows]
    staying = 1 - turning_share
    onward = [*platoons[1:], 0]
    through = [max(pair) / staying for pair in zip(platoons, onward, strict=True)]
    through[0] = max(platoons[0] * staying, onward[0])
    arriving = [platoons[0]]
    arriving += [through[i - 1] * through[i] / platoons[i] for i in range(1, len(rows))]
    leaving = [*arriving[1:], through[-1] / staying]
    left_in, right_in = JOINED_BY[way]
    for row, straight, before, after in zip(rows, through, arriving, leaving, strict=True):
        row[f"{way}T"] = round(straight)
        for left, right, turning in (
            (f"{way}L", f"{way}R", round(before) - round(straight)),
            (left_in, right_in, round(after) - round(straight)),
        ):
            row[left] = round(turning * LEFT_SHARE_OF_TURNS)
            row[right] = turning - row[left]


def add_side_street_and_splits(row):
    """A major junction's red is shared between arterial lefts and side street by flow ratio."""
    red = float(row.pop("red_share"))
    major = red > MAJOR_RED_SHARE
    row["NBT"] = row["SBT"] = SIDE_THROUGH_VPH["major" if major else "minor"]
    left_split = 0.0
    if major:
        left = max(row["EBL"], row["WBL"]) / LANE_VPH
        side = max(max(row[f"{w}T"] / 2, row[f"{w}R"]) for w in ("NB", "SB")) / LANE_VPH
        side += max(row["NBL"], row["SBL"]) / LANE_VPH
        left_split = LOST_SHARE + (red - 2 * LOST_SHARE) * left / (left + side)
        left_split = max(SHORTEST_SPLIT, left_split)
    row["split_EBT"] = row["split_WBT"] = round(1 - red, 2)
    row["split_EBL"] = row["split_WBL"] = round(left_split, 2)


def add_turning_lanes(row):
    """A turn gets a second lane where one would saturate sooner than the paper says."""

    def overloaded(split, *turns):
        ratio = sum(row[turn] / TURNING_LANE_VPH[turn[-1]] for turn in turns)
        return split and SATURATING_DEMAND * ratio > split - LOST_SHARE

    doubled = set()
    for way in ("EB", "WB"):
        turns = {f"{way}L": row[f"split_{way}L"], f"{way}R": row[f"split_{way}T"]}
        doubled |= {turn for turn, split in turns.items() if overloaded(split, turn)}
    side_split = 1 - row["split_EBT"] - row["split_WBL"]
    for left, right in JOINED_BY.values():  # that left gives way to that right
        if overloaded(side_split, left, right):
            doubled |= {left, right}
    for way, through in THROUGH_LANES.items():
        lefts, rights = (1 + (way + turn in doubled) for turn in "LR")
        lanes = "L" * lefts + "T" * through + "R" * rights
        row[f"lanes_{way}"] = " ".join(lanes) if lefts + rights > 2 else ""


def derived_rows(turning_share=LEAST_TURNING_SHARE):
    with (HERE / "table2.csv").open(encoding="utf-8") as file:
        rows = list(csv.DictReader(file))
    add_direction(rows, "EB", turning_share)
    add_direction(rows[::-1], "WB", turning_share)
    for row in rows:
        add_side_street_and_splits(row)
        add_turning_lanes(row)
    return rows


def signals_table(turning_share=LEAST_TURNING_SHARE, wide=False):
    splits = [f"split_{movement}" for movement in ("EBT", "WBT", "EBL", "WBL")]
    lanes = [f"lanes_{way}" for way in THROUGH_LANES if wide]
    return table(derived_rows(turning_share), [*splits, *lanes])


def half_table():
    """The first eight signals, with their left turns' phasing and no splits."""
    rows = derived_rows()[:8]
    last = rows[-1]  # at a direction's first signal, q* is the whole approach
    last |= {"distance_m": "", "platoon_WB": last["WBL"] + last["WBT"] + last["WBR"]}
    for row in rows:
        row["left_EB"] = row["left_WB"] = "protected" if row["split_EBL"] else "permitted"
    return table(rows, ["left_EB", "left_WB"])


def table(rows, layout):
    columns = ["signal", "distance_m", *COUNTS, *layout, "platoon_EB", "platoon_WB"]
    lines = [columns, *([str(row[column]) for column in columns] for row in rows)]
    return "".join(",".join(line) + "\n" for line in lines)


def copied_settings(street, name, *notes):
    """The street's own settings under another name. They end with its notes."""
    text = (HERE.parent / street / "scenario.yaml").read_text(encoding="utf-8")
    text = text.replace(f"name: {street}\n", f"name: {name}\n")
    text = text.replace("see README.md", f"see ../{street}/README.md")
    added = "".join(f"  - {note}\n" for note in notes)
    return f"# Written by ../huaide/derive_counts.py\n{text}{added}"


def derived_files():
    files = {"huaide-half/signals.csv": half_table()}
    for street in ("huaide", "huaide-brt"):
        files[f"{street}/signals.csv"] = signals_table()
    for name, street, notes in (
        ("huaide-few-turns", "huaide", [FEW_TURNS]),
        ("huaide-brt-few-turns", "huaide-brt", [FEW_TURNS]),
        ("huaide-wide", "huaide", [WIDE]),
        ("huaide-wide-few-turns", "huaide", [WIDE, FEW_TURNS]),
    ):
        turning_share = 0 if FEW_TURNS in notes else LEAST_TURNING_SHARE
        files[f"{name}/signals.csv"] = signals_table(turning_share, wide=WIDE in notes)
        files[f"{name}/scenario.yaml"] = copied_settings(street, name, *notes)
    return files


if __name__ == "__main__":
    for name, text in derived_files().items():
        (HERE.parent / name).write_text(text, encoding="utf-8")
