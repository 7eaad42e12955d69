import datetime

import pytest
import xlwt
from hypothesis import given, settings
from hypothesis import strategies as st
from openpyxl import Workbook

from greenband.errors import InputError
from greenband.inputs import limits
from greenband.inputs.scenario import load_scenario
from greenband.inputs.tables.grid import Percentage, read_grids
from greenband.inputs.tables.numbers import readings
from tests.inputs.files import as_text, grid, signal_rows

CELLS = grid(signal_rows())
CLEAN = as_text(CELLS)
HEADER, BODY = CLEAN.split("\n", 1)
SEMICOLONS = as_text(CELLS, ";")


def load(tmp_path, content):
    path = tmp_path / "street.csv"
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return load_scenario(path)


def load_book(tmp_path, *sheets):
    book = Workbook()
    for rows in sheets:
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(tmp_path / "street.xlsx")
    return load_scenario(tmp_path / "street.xlsx")


def test_the_clean_table_reads_as_written(tmp_path):
    corridor = load(tmp_path, CLEAN).corridor
    assert [signal.id for signal in corridor.signals] == ["A", "B", "C"]
    assert corridor.distances_m == (1250.5, 400)
    assert corridor.signals[1].volume_vph("EBT") == 1100


SAVED_AS = {
    "bom": CLEAN.encode("utf-8-sig"),
    "utf-16": as_text(CELLS, "\t").encode("utf-16"),
    "utf-16 without a mark": CLEAN.encode("utf-16-be"),
    "windows line ends": CLEAN.replace("\n", "\r\n"),
    "old mac line ends": CLEAN.replace("\n", "\r"),
    "decimal commas": "sep=;\n" + SEMICOLONS.replace("1250.5", "1.250,5").replace("1100", "1.100"),
    "quoted decimal comma": CLEAN.replace("1250.5", '"1250,5"'),
    "thousands commas": CLEAN.replace("1100", '"1,100"').replace("1250.5", '"1,250.5"'),
    "thousands spaces": SEMICOLONS.replace("1100", "1\u202f100").replace("1250", "1'250"),
    "titles": f"Main Street, PM peak\n,,,\n{HEADER}\n\n{BODY},,,\nSource: city counts\n",
    "totals": CLEAN + "Total,1650.5" + ",999" * 12,
    "spaces and case": as_text([[title.swapcase() for title in CELLS[0]], *CELLS[1:]], " , "),
    "trailing delimiters": CLEAN.replace("\n", ",,\n"),
    "dash": CLEAN.replace("C,,", "C,\u2013,"),
    "zero for the last distance": CLEAN.replace("C,,", "C,0,"),
    "spellings": "Intersection,Distance (m),EB Left,EB Thru,eb_rt,WB LT,Westbound Through,"
    f"WBR (veh/h),NBLT,NB TH,NB Right,SB-L,SBT,SBR,Notes\n{BODY}",
    "two header rows": ",,Eastbound,,,Westbound,,,Northbound,,,Southbound,,\n"
    f"Signal,Distance{',Left,Thru,Right' * 4}\n{BODY}",
    "units row": f"{HEADER}\n,m{',veh/h' * 12}\n{BODY}",
    "kilometres": CLEAN.replace("_m", "_km").replace("1250.5", "1.2505").replace("400", "0.4"),
}


@pytest.mark.parametrize("form", SAVED_AS)
def test_every_way_of_saving_gives_the_same_street(tmp_path, form):
    assert load(tmp_path, SAVED_AS[form]).corridor == load(tmp_path, CLEAN).corridor


def test_feet_are_converted_whether_in_the_title_or_below_it(tmp_path):
    below = f"{HEADER.replace('_m', '')}\n,ft{',' * 12}\n{BODY}"
    for text in (CLEAN.replace("distance_m", "distance_ft"), below):
        assert load(tmp_path, text).corridor.distances_m[1] == pytest.approx(121.92)


def test_distances_with_no_unit_are_said_to_be_metres(tmp_path):
    assert "read as metres" in load(tmp_path, CLEAN.replace("_m", "")).notes[0]


@pytest.mark.parametrize(
    ("encoding", "name"),
    [
        ("cp1252", "Müllerstraße"),
        ("cp1252", "São João"),
        ("cp1252", "Main \u2013 1st"),
        ("cp1250", "Łódź"),
        ("cp1251", "Ленина"),
        ("cp1253", "Σταδίου"),
        ("cp1254", "Atatürk Bulvar\u0131"),
        ("gb18030", "怀德路"),
        ("gb18030", "东"),
        ("cp932", "さくら通り"),
        ("cp949", "종로"),
        ("cp950", "忠孝東路"),
    ],
)
def test_names_survive_a_code_page_and_the_guess_is_stated(tmp_path, encoding, name):
    scenario = load(tmp_path, CLEAN.replace("\nB,", f"\n{name},").encode(encoding))
    assert scenario.corridor.signals[1].id == name
    assert any("is not Unicode" in note for note in scenario.notes)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (CLEAN.replace("EBT", "EBTT"), "row 1: unknown column 'EBTT'. Did you mean 'EBT'"),
        (CLEAN.replace("SBR", "SB Left"), "'SBL' and 'SB Left' both give SBL"),
        (CLEAN.replace(",SBR", ",notes"), "no column SBR"),
        (CLEAN.replace("B,400,40", "B,400,4O"), "row 3, column EBL: '4O' is not a number"),
        (CLEAN.replace("B,400,40", "B,400,-4"), "row 3, column EBL: -4 is out of range"),
        (CLEAN.replace("1100", "1,100"), "row 2, column 15: .* needs quotation marks"),
        (CLEAN.replace("C,,", "C,"), "row 4, column SBR: the row ends"),
        (CLEAN.replace("1100", "1.100"), "column EBT: 1.100 may mean 1.1 or 1100"),
        (CLEAN.replace("\nB,", "\nÄÖÜäö,").encode() + b"\xe9", "line 5: this is not UTF-8"),
        ("", "no header row"),
        (bytes(range(1, 100)), "not a text file"),
        (b"\xd0\xcf\x11\xe0 and so on", r"old \(.xls\)"),
        (b"PK\x03\x04 cut short", "not a readable XLSX"),
        (CLEAN + "\n" * limits.MAX_TABLE_ROWS, "over the limit"),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "bytes",
)
def test_a_fault_is_named_with_its_place(tmp_path, content, message):
    with pytest.raises(InputError, match=message):
        load(tmp_path, content)


def test_the_table_is_found_on_any_sheet_of_a_workbook(tmp_path):
    found = load_book(tmp_path, [["Read me"]], [["Main Street"], [], *CELLS])
    assert found.corridor == load(tmp_path, CLEAN).corridor


@pytest.mark.parametrize(
    ("value", "message"),
    [("=2*20", "no saved value"), ("#REF!", "#REF!"), (datetime.date(2024, 1, 2), "a date")],
)
def test_a_workbook_cell_without_a_number_is_never_taken_for_empty(tmp_path, value, message):
    with pytest.raises(InputError, match=f"row 3, column EBL: .*{message}"):
        load_book(tmp_path, grid(signal_rows(B={"EBL": value})))


def test_an_old_workbook_reads_as_a_new_one(tmp_path):
    new, old = Workbook(), xlwt.Workbook()
    new.active.title = "Elm"
    sheet = old.add_sheet("Elm")
    old.add_sheet("hidden").visibility = 1
    moments = {datetime.datetime(2024, 1, 2, 7, 15): "D-MMM-YY h:mm", datetime.time(7, 15): "h:mm"}
    for column, (value, style) in enumerate({" A ": "@", 2.5: "0", 0.02: "0%", **moments}.items()):
        sheet.write(1, column + 1, value, xlwt.easyxf(num_format_str=style))
        new.active.cell(2, column + 2, value).number_format = style
    old.save(tmp_path / "old.xls")
    new.save(tmp_path / "new.xlsx")
    (one,), (other,) = read_grids(tmp_path / "old.xls"), read_grids(tmp_path / "new.xlsx")
    assert (one.sheet, one.rows) == (other.sheet, other.rows)
    assert one.rows[1][:4] == ["", "A", 2.5, 0.02]
    assert [isinstance(cell, Percentage) for cell in one.rows[1][2:4]] == [False, True]
    assert [cell.moment for cell in one.rows[1][4:]] == ["2024-01-02 07:15:00", "07:15:00"]


def test_two_sheets_with_a_table_are_not_chosen_between(tmp_path):
    with pytest.raises(InputError, match="each hold a table"):
        load_book(tmp_path, CELLS, CELLS)


@settings(derandomize=True, max_examples=150, deadline=None)
@given(st.integers(0, 10**8), st.integers(0, 4), st.sampled_from([",.", ".,", " ,", "'."]))
def test_a_number_in_any_locale_has_its_value_among_its_readings(whole, decimals, marks):
    value = whole / 10**decimals
    text = f"{value:,.{decimals}f}".translate(str.maketrans(",.", marks))
    assert value in [reading.value for reading in readings(text)]
