from datetime import date, datetime, time

import pytest
from openpyxl import Workbook

from greenband.errors import InputError
from greenband.inputs.counts.profile import read_profile
from greenband.inputs.counts.table import read_counts
from greenband.inputs.scenario import load_scenario
from tests.streets import street
from tests.studies import write_scenario

HEADER = "date,time,signal,EBT,WBT"
STREET = street((300,))


@pytest.fixture
def write(tmp_path):
    def written(*rows, header=HEADER):
        (tmp_path / "counts.csv").write_text("\n".join([header, *rows, ""]), encoding="utf-8")
        return tmp_path / "counts.csv"

    return written


def starts(path, order=None):
    return [f"{count.start:%Y-%m-%d %H:%M}" for count in read_counts(path, order).counts]


def eastbound(path, signal_id="A", **options):
    profile, notes = read_profile(STREET, path, **options)
    return list(profile.volumes_vph[signal_id]["EBT"]), " ".join(notes)


@pytest.mark.parametrize(
    "text",
    [
        *("2023-07-21", "2023/7/21", "20230721", "7/21/2023", "21.07.2023", "07/21/23", "45128"),
        *("21 Jul 2023", "21-Jul-23", "Friday, July 21st, 2023", "2023-07-21 00:00:00"),
        "2023年7月21日",
    ],
)
def test_spellings_of_dates(write, text):
    path = write(f'"{text}",07:00,A,1,1', f'"{text}",07:15,A,1,1')
    assert starts(path) == ["2023-07-21 07:00", "2023-07-21 07:15"]


@pytest.mark.parametrize(
    ("texts", "expected"),
    [
        (("0:45", "1:00"), ("00:45", "01:00")),
        (("0", "15"), ("00:00", "00:15")),
        (("745", "0800"), ("07:45", "08:00")),
        (('"=""0000"""', '="0015"'), ("00:00", "00:15")),
        (("12:45 AM", "1 a.m."), ("00:45", "01:00")),
        (("11:55am", "12:00:00 PM"), ("11:55", "12:00")),
        (("7h30", "8h"), ("07:30", "08:00")),
        (("7.15", "7.30"), ("07:15", "07:30")),
        (("07:00-07:15", "07:15 - 07:30"), ("07:00", "07:15")),
        (("07:14:59.999", "07:30:00Z"), ("07:15", "07:30")),
        (("14", "15"), ("14:00", "15:00")),
        (("0.25", "0.260416667"), ("06:00", "06:15")),
        (("23:45", "24:00"), ("23:30", "23:45")),
    ],
)
def test_spellings_of_times(write, texts, expected):
    path = write(*(f"2023-07-21,{text},A,1,1" for text in texts))
    assert starts(path) == [f"2023-07-21 {each}" for each in expected]


def test_date_and_time_in_one_column_or_no_date(write):
    path = write(
        "2023-07-21T07:00:00,A,1", "7/21/2023 7:05 AM,A,2", header="Timestamp,Node,EB Thru"
    )
    assert starts(path) == ["2023-07-21 07:00", "2023-07-21 07:05"]
    assert eastbound(write("7:00,A,1", "8:00,A,2", header="time,signal,EBT"))[0] == [1, 2]


def test_a_workbook_with_dates_and_times(tmp_path):
    book = Workbook()
    book.active.append(["Date", "Time", "Signal", "EBT"])
    book.active.append([date(2023, 7, 11), time(0, 0), "A", 10])
    book.active.append([datetime(2023, 7, 11), time(0, 30), "A", 20])
    book.save(tmp_path / "counts.xlsx")
    assert starts(tmp_path / "counts.xlsx") == ["2023-07-11 00:00", "2023-07-11 00:30"]


def test_a_utdf_volume_file(write):
    header = "Turning Movement Count,\n15 Minute Counts,\nDATE,TIME,INTID,EBU,EBL,EBT,EBR,NEL"
    rows = ['7/21/2023,="0700",A,1,4,100,*,3,', '7/21/2023,="0715",A,0,6,120,*,0,']
    profile, notes = read_profile(
        STREET, write(*rows, '7/21/2023,="0715",9,0,1,1,1,0,', header=header)
    )
    assert (profile.starts_at_s, profile.interval_s) == (7 * 3600, 900)
    assert profile.volumes_vph["A"]["EBL"] == (20, 24)
    for words in ("no signal 9", "no lane for NEL at A (3 veh)", "only 07:00 to 07:30", "of EBR"):
        assert words in " ".join(notes)


def test_an_ambiguous_date_order_is_asked_for(write):
    rows = ["07/11/2023,07:00,A,1,1", "07/11/2023,07:15,A,1,1"]
    with pytest.raises(InputError, match=r"row 2.*11 July 2023.*07 November 2023.*--date-order"):
        read_counts(write(*rows))
    assert starts(write(*rows), "dmy")[0] == "2023-11-07 07:00"
    assert starts(write(*rows, "07/13/2023,07:00,A,1,1"))[0] == "2023-07-11 07:00"
    with pytest.raises(InputError, match=r"row 5.*not in the order of the dates above"):
        read_counts(write(*rows, "07/13/2023,07:00,A,1,1", "14/07/2023,07:00,A,1,1"))


def test_gaps_are_reported_and_filled(write):
    counts = {"07:00": 10, "07:15": 20, "07:45": 40, "08:00": "", "08:15": 60}
    flows, notes = eastbound(write(*(f"2023-07-21,{t},A,{n},5" for t, n in counts.items())))
    assert flows == [40, 80, 120, 160, 200, 240]
    assert "missing 2023-07-21 07:30 to 07:45, 2023-07-21 08:00 to 08:15" in notes


def test_duplicates_are_reported_and_never_added(write):
    counts = [("07:00", 10), ("07:00", 10), ("07:15", 20), ("07:15", 30)]
    flows, notes = eastbound(write(*(f"2023-07-21,{t},A,{n},5" for t, n in counts)))
    assert flows == [40, 100]
    assert "counted once: signal A at 2023-07-21 07:00 (rows 2 and 3)" in notes
    assert "their mean is used: signal A at 2023-07-21 07:15 (rows 4 and 5)" in notes


def test_many_days_are_averaged_or_chosen(write):
    counts = [(21, "07:00", 100), (21, "08:00", 200), (22, "07:00", 50)]
    path = write(*(f"2023-07-{day},{t},A,{n},5" for day, t, n in counts))
    flows, notes = eastbound(path)
    assert flows == [75, 200]
    assert "weekdays and weekends are averaged" in notes
    assert eastbound(path, days=["weekdays"])[0] == [100, 200]
    with pytest.raises(InputError, match="no counts for '2023-07-23'"):
        eastbound(path, days=["2023-07-23"])


def test_signals_counted_at_different_intervals_or_not_at_all(write):
    rows = [f"2023-07-21,{t},A,{n},300" for t, n in (("7:00", 150), ("7:30", 450))]
    flows, notes = eastbound(write(*rows), "B")
    assert flows == [300, 900]
    assert "signal B has no counts. The scenario's volumes are assumed" in notes
    rows += ["2023-07-21,7:00,B,400,1", "2023-07-21,8:00,B,500,1"]
    assert eastbound(write(*rows), "B")[0] == [400, 400, 500, 500]


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("2023-02-30,07:45,A,1,1", "row 5, column date: '2023-02-30' is not a date"),
        (",07:45,A,1,1", "row 5, column date: the row has no date"),
        ("2023-07-21,25:00,A,1,1", "row 5, column time: '25:00' is not a time"),
        ("2023-07-21,07:47,A,1,1", "row 5, column time: 07:47 does not begin an interval"),
        ("2023-07-21,07:45,,1,1", "row 5, column signal: the row names no signal"),
        ("2023-07-21,07:45,A,-1,1", "row 5, column EBT: -1 is out of range"),
        ("2023-07-21,07:45,A,1500,1", "row 5, column EBT: 2 lane.s. cannot carry 1500"),
    ],
)
def test_mistakes_are_placed(write, row, words):
    good = [f"2023-07-21,07:{minute:02},A,1,1" for minute in (0, 15, 30)]
    with pytest.raises(InputError, match=words):
        read_profile(STREET, write(*good, row))


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([], "no counts"),
        (["07:00,A"], "one interval only"),
        (["07:00,A", "07:02,A"], "2 minutes apart"),
        (["07:00,A", "17:00,A"], "600 minutes apart"),
        (["07:00,X", "07:15,X"], "are not those of test street"),
    ],
)
def test_tables_that_give_no_day(write, rows, words):
    with pytest.raises(InputError, match=words):
        read_profile(STREET, write(*(f"2023-07-21,{row},1,1" for row in rows)))


def test_a_scenario_names_its_day_and_history(write, tmp_path):
    write("07/11/2023,07:00,A,10,1", "07/11/2023,07:15,A,20,1").rename(tmp_path / "before.csv")
    write("07/12/2023,07:00,A,30,1", "07/12/2023,07:15,A,40,1")
    write_scenario(tmp_path, "counts: counts.csv\nhistory: before.csv\ndate_order: mdy\n")
    scenario = load_scenario(tmp_path)
    assert scenario.corridor.day.volumes_vph["A"]["EBT"] == (120, 160)
    assert scenario.corridor.history.volumes_vph["A"]["EBT"] == (40, 80)
    assert tmp_path / "before.csv" in scenario.files
    write("07/12/2023,08:00,A,30,1", "07/12/2023,08:15,A,40,1")
    with pytest.raises(InputError, match="it covers 07:00 to 07:30"):
        load_scenario(tmp_path)
