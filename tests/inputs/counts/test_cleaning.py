"""No traffic is invented or lost in silence."""

from dataclasses import replace

import numpy as np
import pytest

from greenband.corridor import time_of_day
from greenband.errors import InputError
from greenband.inputs.counts.options import CountOptions
from greenband.inputs.counts.profile import read_profile
from tests.streets import street

STREET = street((300,))


@pytest.fixture
def read(tmp_path):
    def flows(header, rows, name="A.csv", corridor=STREET, signal="A", **options):
        """Each movement's vehicles in the intervals that were counted, and the notes."""
        (tmp_path / name).write_text("\n".join([header, *rows, ""]), encoding="utf-8")
        profile, notes = read_profile(corridor, tmp_path / name, options=CountOptions(**options))
        step_s = profile.interval_s
        times_s = [s for start_s, end_s in profile.blocks_s for s in range(start_s, end_s, step_s)]
        vehicles = {
            m: {
                time_of_day(profile.starts_at_s + s): vph[s // step_s] * step_s / 3600
                for s in times_s
            }
            for m, vph in profile.volumes_vph[signal].items()
        }
        return vehicles, " ".join(notes)

    return flows


def quarters(first_h, values, before=""):
    return [f"{before}{time_of_day(3600 * first_h + 900 * n)},{v}" for n, v in enumerate(values)]


@pytest.mark.parametrize(
    ("written", "options", "meant"),
    [
        ("11:00 12:00 1:00 2:00", {}, "11:00 12:00 13:00 14:00"),
        ("07:00 08:00 04:00 05:00", {}, "07:00 08:00 16:00 17:00"),
        ("6:00 7:00 5:00 6:00", {}, "06:00 07:00 17:00 18:00"),
        ("7:00 8:00 7:00 8:00", {"clock": "12"}, "07:00 08:00 19:00 20:00"),
        ("7:00AM 8:00 4:00PM 5:00", {}, "07:00 08:00 16:00 17:00"),
        ("12:00 1:00 2:00", {}, "12:00 13:00 14:00"),
        ("700 800 400 500", {}, "07:00 08:00 16:00 17:00"),
        ("4:00 5:00", {"clock": "12"}, "16:00 17:00"),
        ("4:00 5:00", {"clock": "24"}, "04:00 05:00"),
        ("10:00 11:00 8:00 9:00", {}, "10:00 11:00 08:00 09:00"),
        ("9:00 8:00 7:00", {}, "09:00 08:00 07:00"),
        ("22:00 23:00 0:00 1:00", {}, "22:00 23:00 00:00 01:00"),
        ("7:00 8:00 16:30 17:30", {}, None),
    ],
)
def test_twelve_hour_clocks_follow_the_rows(read, written, options, meant):
    rows = [f"{time},{100 + n}" for n, time in enumerate(written.split())]
    vehicles = read("time,EBT", rows, **options)[0]["EBT"]
    if meant:
        assert vehicles == {time: 100 + n for n, time in enumerate(meant.split())}
    else:
        assert (vehicles["08:30"], vehicles["16:30"]) == (50.5, 51)


def test_a_whole_day_on_a_twelve_hour_clock(read):
    rows = [f"{hour % 12 or 12}:00,{hour + 1}" for hour in range(24)]
    assert list(read("time,EBT", rows)[0]["EBT"].values()) == list(range(1, 25))


def test_an_afternoon_that_nothing_marks_is_asked_for(read):
    rows = ["4:00,100", "4:15,110"]
    with pytest.raises(InputError, match=r"row 2.*'4:00' may be in the morning.*--clock 12"):
        read("time,EBT", rows)
    assert list(read("time,EBT", rows, name="A PM.csv")[0]["EBT"]) == ["16:00", "16:15"]
    assert list(read("Start Time:,4:00 PM\ntime,EBT", rows)[0]["EBT"]) == ["16:00", "16:15"]


def test_a_count_through_midnight_keeps_its_two_days(read):
    rows = [f"{hour % 24}:00,{hour}" for hour in range(16, 64)]
    vehicles, notes = read("Date:,2025-04-15\ntime,EBT", rows)
    assert (vehicles["EBT"]["16:00"], vehicles["EBT"]["00:00"]) == (28, 36)
    assert "2025-04-15 to 2025-04-17" in notes


@pytest.mark.parametrize("empty", ["0,0", ",", "n/a,n/a"])
def test_the_empty_middle_of_a_form_was_not_counted(read, empty):
    rows = quarters(7, ["150,100"] * 8 + [empty] * 28 + ["180,120"] * 8)
    vehicles, notes = read("time,EBT,WBT", rows)
    assert list(vehicles["EBT"].values()) == [150] * 8 + [180] * 8
    assert "only 07:00 to 09:00 and 16:00 to 18:00" in notes


def test_one_dead_detector_is_left_out_and_a_quiet_night_is_not(read):
    night, day = [0, 1, 0, 0, 2, 0, 0, 5], [20, 60, 90, 100]
    rows = quarters(4, [f"{n},{n}" for n in night + day], "2025-04-15,")
    rows += quarters(4, [f"0,{n + 2}" for n in night + day], "2025-04-16,")
    rows += quarters(4, [f"{n},{n + 1}" for n in [0] * 8 + day], "2025-04-17,")
    vehicles, notes = read("date,time,EBT,WBT", rows)
    assert list(vehicles["EBT"].values()) == [n / 2 for n in night] + day
    assert vehicles["WBT"]["06:45"] == 101
    assert "counted no EBT 2025-04-16 04:00 to 07:00, as when" in notes


def test_a_banned_turn_and_an_empty_weekend_keep_their_zeros(read):
    vehicles, notes = read("time,EBT,EBL", quarters(15, ["150,40", "150,0", "150,0", "150,45"]))
    assert list(vehicles["EBL"].values()) == [40, 0, 0, 45]
    assert "no EBL 15:15 to 15:45, between busy intervals. The zeros are kept" in notes
    rows = [
        r
        for d, n in ((17, 50), (18, 50), (19, 0))
        for r in quarters(7, [f"99,{n}"] * 4, f"2025-04-{d},")
    ]
    vehicles, notes = read("date,time,EBT,NBL", rows, days=["weekends"])
    assert set(vehicles["NBL"].values()) == {0}
    assert "dead" not in notes


def test_a_busy_movement_that_counts_nothing_at_all_was_not_counted(read):
    vehicles, notes = read("time,EBT,WBT,NBL", quarters(7, ["0,150,0", "0,300,0"]))
    assert list(vehicles["EBT"].values()) == pytest.approx([1500 / 11, 3000 / 11], abs=0.01)
    assert set(vehicles["NBL"].values()) == {0}
    assert "counted no EBT 07:00 to 07:30" in notes


def test_a_signal_counted_in_the_peaks_follows_the_street_between(read):
    all_day = [100] * 4 + [50] * 8 + [100] * 4
    rows = quarters(7, all_day, "B,") + quarters(7, [200] * 4, "A,") + quarters(10, [200] * 4, "A,")
    vehicles, notes = read("signal,time,EBT", rows)
    assert list(vehicles["EBT"].values()) == pytest.approx([2 * n for n in all_day])
    assert "signal A has gaps, with counts missing 08:00 to 10:00" in notes


def test_a_rare_impossible_count_is_a_detectors_fault(read):
    values = np.full(96, 100)
    rows = quarters(0, values, "2025-04-15,")
    values[40] = 9999
    vehicles, notes = read("date,time,EBT", rows + quarters(0, values, "2025-04-16,"))
    assert set(vehicles["EBT"].values()) == {100}
    assert "1 count(s) of EBT at signal A are more than its lanes can carry" in notes


def test_a_line_that_was_cut_short_is_no_zero(read):
    vehicles, notes = read("time,EBT,NBL", ["07:00,100,4", "07:15,100", "07:30,100,6"])
    assert vehicles["NBL"]["07:15"] == 5
    assert "missing 07:15 to 07:30" in notes


def test_heavy_vehicles_beside_all_vehicles_are_not_added(read):
    assert read("time,EBT,EBT trucks", quarters(7, ["100,9"] * 2))[0]["EBT"]["07:00"] == 100
    header = "time,EBT cars,EBT buses,EBT trucks,EBT heavy"
    assert read(header, quarters(7, ["100,2,7,9"] * 2))[0]["EBT"]["07:00"] == 109


@pytest.mark.parametrize(
    ("header", "rows", "words"),
    [
        (
            "group,time,EBT",
            quarters(7, [100] * 8, "p,") + quarters(7, [9] * 8, "q,"),
            r"two counts for the same intervals.*'group' were not understood",
        ),
        ("time,EBT,EB Thur", quarters(7, ["1,2"] * 2), "unknown column 'EB Thur'"),
        ("time,EBT,EB Thru", quarters(7, ["1,2"] * 2), "columns 2 and 3 both give EBT"),
        (
            "time,Left,Thru,Right",
            quarters(7, ["1,2,3"] * 2),
            "approach of these counts is not given",
        ),
        ("time,North Left,North Thru", quarters(7, ["1,2"] * 2), "--compass from or --compass to"),
        ("time,EB,WB", quarters(7, ["1,2"] * 2), "no counts by approach and turn"),
        ("time,EBT,WBT", ["07:00,1,2", "07:15,1,200,3"], "row 3, column 4: '3' has no header"),
        ("time,EBT,WBT", ["07:00,1,2", "07:15,1O,2"], "row 3, column EBT: '1O' is not a number"),
        ("time,EBT,WBT", ["07:00,9,9", "07:15,9,9", ",9,9"], "row 4, column time: the row has no"),
        ("time,dir,turn,count", ["07:00,EB,L,1", "07:15,EB,Q,1"], "row 3, column turn: 'Q' is no"),
    ],
)
def test_what_cannot_be_known_is_asked_for(read, header, rows, words):
    with pytest.raises(InputError, match=words):
        read(header, rows)


def test_the_user_says_what_a_direction_means(read):
    rows = quarters(7, ["1,2"] * 2)
    assert read("time,North Left,North Thru", rows, compass="from")[0]["SBT"]["07:00"] == 2
    assert read("time,North Left,North Thru", rows, compass="to")[0]["NBT"]["07:00"] == 2
    assert "give --approach A:NE=NB" in read("time,EBT,NET", rows)[1]
    assert read("time,EBT,NET", rows, approaches={"A:NE": "NB"})[0]["NBT"]["07:00"] == 2


def named(*names):
    signals = tuple(replace(s, name=name) for s, name in zip(STREET.signals, names, strict=True))
    return replace(STREET, name="Main Street", signals=signals)


@pytest.mark.parametrize(
    ("names", "title", "signal"),
    [
        (("Oak St", "Oak Hill Rd"), "Main St & Oak Street", "A"),
        (("Oak St", "Oak Hill Rd"), "OAK HILL ROAD @ MAIN", "B"),
        (("Oak St", "Oak Ave"), "Oak Avenue and Main Street", "B"),
        (("Main / 1st St", "Main / 11th St"), "Main at First", "A"),
        (("I-5 NB Ramps", "I-5 SB Ramps"), "Main St / I-5 Southbound Ramp", "B"),
        (("Peña Blvd", "Elm"), "0412 main_pena_am", "A"),
    ],
)
def test_a_junction_is_known_by_its_streets(read, names, title, signal):
    header = f"Study Name,{title}\ntime,EBT"
    _, notes = read(header, quarters(7, [1, 2]), "x.csv", named(*names))
    assert f"signal {signal} is counted in x.csv, by the name '{title}'" in notes


def test_a_junction_that_is_not_known_is_asked_for(read):
    corridor, rows = named("Oak St", "Oak Ave"), quarters(7, [1, 2])
    with pytest.raises(InputError, match=r'may be signal A or B.*--match "Main & Oak=A"'):
        read("Main & Oak\ntime,EBT", rows, "x.csv", corridor)
    with pytest.raises(InputError, match=r'known by the name.*--match "Main & Elm=A"'):
        read("Main & Elm\ntime,EBT", rows, "x.csv", corridor)
    for name in ("main & elm", "x.csv"):
        vehicles, notes = read(
            "Main & Elm\ntime,EBT", rows, "x.csv", corridor, "B", matches={name: "B"}
        )
        assert (vehicles["EBT"]["07:15"], "as --match says" in notes) == (2, True)
    with pytest.raises(InputError, match=r"is called 'y.csv'. Did you mean 'x.csv'"):
        read("time,EBT", rows, "x.csv", corridor, matches={"y.csv": "B"})
    _, notes = read("Main & Oak St\ntime,EBT", rows, "Oak Ave.csv", corridor)
    assert "but would be B by the name 'Oak Ave'" in notes
