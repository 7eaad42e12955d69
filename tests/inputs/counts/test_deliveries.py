"""Files in the shapes that were once refused or misread, each against a plain sum of its cells."""

from pathlib import Path

import numpy as np
import pandas
import pytest

from greenband.corridor import Movement
from greenband.inputs.counts.importer import import_counts
from greenband.inputs.counts.profile import read_profile
from greenband.inputs.counts.table import read_counts
from greenband.inputs.scenario import load_scenario
from tests.inputs.files import import_folder
from tests.real_data import DATA

FILES = Path(__file__).parent / "files"  # invented
STREET = load_scenario(FILES / "street.csv").corridor
SHALLOWFORD = DATA / "shallowford"
VENDOR_ORDER = [approach + turn for approach in ("SB", "WB", "NB", "EB") for turn in "RTL"]


def vendor(name, width):
    table = pandas.read_csv(FILES / name, skiprows=6)
    if "signal" not in table:
        table.insert(0, "signal", "Alder")
    table = table[table["Start Time"] != "Hourly Total"]
    columns = [2 + width * approach + turn for approach in range(4) for turn in range(3)]
    return table.iloc[:, [0, *columns]].set_axis(["signal", *VENDOR_ORDER], axis=1)


def plain(name):
    return pandas.read_csv(FILES / name)


def long_rows():
    table = plain("long.csv")
    table["movement"] = table["Direction"].str[0] + "B" + table["Movement"].str[0]
    wide = table.pivot(index=["Signal ID", "Timestamp"], columns="movement", values="Volume")
    return wide.reset_index().rename(columns={"Signal ID": "signal"})


def class_columns():
    table = plain("class-columns.csv")
    sums = {m: table.filter(regex=f"{m[:2]}_.*_{m[2]}$".lower()).sum(axis=1) for m in Movement}
    return pandas.DataFrame({"signal": table["location_id"], **sums})


def live_days():
    table = plain("dead-detector.csv").query("EBT > 0")
    return table.groupby(["signal", "time"]).mean(numeric_only=True).reset_index()


RIGHT = {
    "vendor-one-junction.csv": lambda: vendor("vendor-one-junction.csv", 5),
    "vendor-stacked-from-north.csv": lambda: vendor("vendor-stacked-from-north.csv", 4),
    "vendor-stacked-hourly-totals.csv": lambda: vendor("vendor-stacked-hourly-totals.csv", 4),
    "vendor-stacked-pedscw.csv": lambda: vendor("vendor-stacked-pedscw.csv", 6),
    "sheet-per-signal.xlsx": lambda: pandas.concat(
        pandas.read_excel(FILES / "sheet-per-signal.xlsx", sheet_name=None)
    ),
    "long.csv": long_rows,
    "class-columns.csv": class_columns,
    "class-rows-name.csv": lambda: (
        plain("class-rows-name.csv").groupby(["signal", "time"]).sum().reset_index()
    ),
    "dead-detector.csv": live_days,
    "blank-is-zero.csv": lambda: plain("blank-is-zero.csv").fillna(0),
    "two-peaks.csv": lambda: plain("two-peaks.csv"),
    "twelve-hour.csv": lambda: plain("twelve-hour.csv"),
}


def test_every_file_has_its_answer():
    assert {path.name for path in FILES.iterdir()} == {*RIGHT, "street.csv"}


@pytest.mark.parametrize("name", RIGHT)
def test_the_flows_are_those_of_the_file(name):
    profile, _ = read_profile(STREET, FILES / name)
    blocks_h = [
        tuple((profile.starts_at_s + s) / 3600 for s in block) for block in profile.blocks_s
    ]
    assert blocks_h == ([(7, 9), (16, 18)] if name.startswith("tw") else [(7, 10)])
    slots = [n for start_s, end_s in profile.blocks_s for n in range(start_s // 900, end_s // 900)]
    for signal, rows in RIGHT[name]().groupby("signal"):
        for movement, flows in profile.volumes_vph[signal].items():
            assert np.take(flows, slots).tolist() == (4 * rows[movement]).tolist()
            assert not np.delete(flows, slots).any()


@pytest.mark.parametrize(
    ("name", "signal", "movement", "mean_vph", "words"),
    [
        ("dead-detector.csv", "Birch", "EBT", 650, "Birch counted nothing 2025-04-16 07:00 to 10"),
        ("blank-is-zero.csv", "Alder", "NBL", 13, "an empty cell is read as 0"),
    ],
)
def test_zeros_and_blanks_are_told_apart_aloud(name, signal, movement, mean_vph, words):
    profile, notes = read_profile(STREET, FILES / name)
    assert round(np.mean(profile.volumes_vph[signal][movement])) == mean_vph
    assert words in " ".join(notes)


def test_classes_give_the_share_of_heavy_vehicles():
    street = import_counts(FILES / "street.csv", [FILES / "class-columns.csv"])
    hour = plain("class-columns.csv").query("location_id == 'Alder'").iloc[3:7]
    every, cars = (hour.filter(regex=start).sum().sum() for start in ("^eb_", "^eb_cars"))
    assert street.peak_s == (7.75 * 3600, 8.75 * 3600)
    assert street.hours["Alder"].heavy_pct["EB"] == pytest.approx(100 * (1 - cars / every))


@pytest.mark.skipif(not SHALLOWFORD.exists(), reason="the real counts are not in the repository")
@pytest.mark.parametrize(
    ("name", "signals"),
    [("Shallowford+Amin_07112023.xls", "4"), ("GridSmart_demand.csv", "4 8 11 22 19 16")],
)
def test_a_detectors_own_files_give_the_joined_table(tmp_path, name, signals):
    path = SHALLOWFORD / "gridsmart" / name
    utdf = SHALLOWFORD / "shallowford.utdf.csv"
    street = import_counts(import_folder(tmp_path, utdf, "Shallowford Road"), [path])
    assert list(street.hours) == signals.split()
    joined = pandas.read_csv(SHALLOWFORD / "counts_15min.csv", dtype={"signal": str}).fillna(0)
    delivered = read_counts(path).counts
    for signal, (source,) in street.survey.sources.items():
        rows = [count.row.numbers for count in delivered if f"'{count.signal}'" in source]
        for movement in Movement:
            expected = joined[joined["signal"] == signal][movement]
            assert [row.get(movement, 0) for row in rows] == expected.tolist()
            if movement in street.survey.signals[signal].vehicles:
                u_turns = [
                    row.get(movement.replace("L", "U"), 0) * (movement.turn == "L") for row in rows
                ]
                cleaned = street.survey.signals[signal].vehicles[movement][0]
                assert (cleaned - u_turns).tolist() == expected.tolist()
