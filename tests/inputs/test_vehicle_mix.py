"""Heavy vehicles, peak-hour factors and saturation flows, from the files to the corridor."""

import shutil

import pytest
from openpyxl import Workbook

import greenband
from greenband.corridor import Movement
from greenband.errors import InputError
from greenband.exports.scenario_folder import write_scenario
from greenband.inputs.scenario import at_peak_15_min, load_scenario
from greenband.study.resolve import resolve_study
from greenband.study.spec import spec_of
from greenband.traffic.capacity import flow_ratios
from tests.inputs.files import (
    ELM_STREET,
    corridor_of,
    edit,
    grid,
    import_folder,
    signal_rows,
    write_folder,
)


@pytest.mark.parametrize(
    ("title", "cell"),
    [("heavy_pct", 4), ("HV %", "4%"), ("% Heavy Vehicles", 4), ("EB Thru trucks (percent)", 4)],
)
def test_heavy_vehicles_are_in_per_cent_however_written(tmp_path, title, cell):
    corridor = corridor_of(tmp_path, A={title: cell})
    assert [signal.streams["EBT"].heavy_share for signal in corridor.signals] == [0.04, 0, 0]


def test_a_workbook_may_show_them_with_a_per_cent_sign(tmp_path):
    book = Workbook()
    for row in grid(signal_rows(A={"HV": 0.04}, B={"HV": 4})):
        book.active.append(row)
    book.active["O2"].number_format = "0%"
    book.save(tmp_path / "street.xlsx")
    signals = load_scenario(tmp_path / "street.xlsx").corridor.signals
    assert [signal.streams["EBT"].heavy_share for signal in signals] == [0.04, 0.04, 0]


def test_the_narrowest_column_wins_and_all_come_back_from_a_written_folder(tmp_path):
    cells = {"PHF": 0.9, "Peak hour factor EB": 0.8, "EBL PHF": 1, "heavy_pct_NBT": 0}
    settings = {"name": "Oak", "heavy_pct": "7%", "peak_hour_factor": 0.95}
    corridor = corridor_of(tmp_path / "in", settings, A=cells, B={"Sat flow NB": 1500})
    a, b, _ = corridor.signals
    assert [a.streams[m].peak_hour_factor for m in ("EBL", "EBT", "WBT")] == [1, 0.8, 0.9]
    assert (b.streams["EBT"].peak_hour_factor, a.streams["NBT"].heavy_share) == (0.95, 0)
    assert b.saturation_flow_vphpl(Movement.NBT, 1800) == pytest.approx(1500 / 1.07)
    assert flow_ratios(b, 1800)["NBL"] == pytest.approx(20 / (1500 / 1.07 * 0.95))
    write_scenario(tmp_path / "out", corridor, [])
    assert load_scenario(tmp_path / "out").corridor == corridor


def test_the_peak_15_minutes_are_loaded_once_by_the_scenario_or_the_study(tmp_path):
    hourly = write_folder(tmp_path / "hourly", A={"PHF_EB": 0.8})
    peak = write_folder(tmp_path / "peak", {"peak_15_min": True}, A={"PHF_EB": 0.8})
    for folder, asked, expected_vph in [(hourly, False, 1100), (hourly, True, 1375)] + [
        (peak, asked, 1375) for asked in (False, True)
    ]:
        spec = spec_of(str, scenarios=str(folder), schemes="isolated", peak_15_min=asked)
        (street,) = resolve_study(spec, str, "").streets
        assert [s.volume_vph("EBT") for s in street.corridor.signals] == [expected_vph, 1100, 1100]
        assert sum("peak 15" in note for note in street.notes) == (expected_vph > 1100)
    plans = greenband.plan(hourly, "isolated", peak_15_min=True), greenband.plan(peak, "isolated")
    assert plans[0].signals == plans[1].signals != greenband.plan(hourly, "isolated").signals


def test_a_peak_with_no_factor_is_refused(tmp_path):
    with pytest.raises(InputError, match="no peak-hour factor"):
        at_peak_15_min(load_scenario(write_folder(tmp_path)), "--peak-15-min")


def imported_with(tmp_path, records):
    """The records are for node 1, whose columns run NBL NBT NBR SBL SBT SBR EBU EBL EBT."""
    file = shutil.copy(ELM_STREET, tmp_path / "elm.csv")
    edit(file, "SatFlow,1,", "\n".join([*records, "SatFlow,1,"]))
    return load_scenario(import_folder(tmp_path / "elm", file)).corridor


def test_the_import_adjusts_only_for_what_is_not_simulated(tmp_path):
    records = ["IdealFlow,1,,1800", "Width,1,,10.5", "Grade,1,,4", "BusStops,1,,,,,,,,,25"]
    records += ["CBD,1,,1", "HeavyVehicles,1,,8,,,,,13,0", "PHF,1,,0.85"]
    corridor = imported_with(tmp_path, records)
    first = corridor.signal("1")
    assert corridor.saturation_flow_vphpl == 1900
    flows = [first.approaches[d].saturation_flow_vphpl for d in ("NB", "EB", "WB")]
    assert flows == pytest.approx([1800 * 0.95 * 0.98 * 0.9, 1900 * 0.95 * 0.9, 1900 * 0.9], abs=5)
    through = first.streams["NBT"]
    assert (through.volume_vph, through.heavy_share, through.peak_hour_factor) == (80, 0.08, 0.85)
    assert first.streams["EBL"].heavy_share == 0.01  # 13% of 5 U-turns, among 65 vehicles


def test_an_impossible_factor_is_refused_with_its_node(tmp_path):
    with pytest.raises(InputError, match="node 1: PHF of NBT is 92"):
        imported_with(tmp_path, ["PHF,1,,92"])
