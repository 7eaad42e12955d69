from dataclasses import replace

from greenband.analysis.ranking import rankings
from greenband.metrics.selection import AutoSeeds
from greenband.report.before_after import before_and_after
from greenband.report.service_tables import service_blocks
from tests.made_up import case, study


def ranking_of(*cases):
    ((ranking,),) = rankings(study(*cases)).values()
    return ranking


def with_left_at_b(made, **figures):
    def changed(run):
        rows = tuple(
            replace(row, **figures) if (row.signal, row.movement) == ("B", "EBL") else row
            for row in run.metrics.movements
        )
        return replace(run, metrics=replace(run.metrics, movements=rows))

    return replace(made, runs=tuple(map(changed, made.runs)))


BEFORE = case("given", [90, 90], outbound_travel_s=100.0, delay_veh_h_per_h=30.0)
AFTER = with_left_at_b(
    case("wave", [30, 30], outbound_travel_s=80.0, delay_veh_h_per_h=18.0), v_c=1.1, queue_95_m=95.0
)


def texts(table):
    return [[cell.text for cell in row] for row in table.rows]


def test_a_movement_over_capacity_is_at_f_but_its_signal_goes_by_delay():
    _, change, levels, fold, _ = service_blocks(ranking_of(BEFORE, AFTER), str)
    assert texts(change) == [["wave", "\N{MINUS SIGN}20", "\N{MINUS SIGN}12.0"]]
    # 1440 veh/h on the arterial lose 10 or 30 s, and 540 veh/h on the side street 20 s.
    assert texts(levels)[1] == ["B", "12.7 B", "27.3 C"]
    rows = texts(fold.blocks[0])
    at_b = rows[[row[0] for row in rows].index("B") :]
    assert at_b[0][:6] == ["B", "all", "1980", "1.10", "12.7 B", "95"]
    assert at_b[2][:7] == ["", "EBL", "60", "1.10", "10.0 F", "95", "80"]


def test_the_page_for_printing_says_what_changes_and_what_remains():
    (section,) = before_and_after(ranking_of(BEFORE, AFTER)).sections
    street, signals, remaining = section.blocks
    assert section.title == "Before: given. After: wave."
    assert ["Travel time EB (s)", "100", "80"] in [row[:3] for row in texts(street)]
    assert texts(signals)[0][:4] == ["A", "27.3 C", "12.7 B", "\N{MINUS SIGN}14.5"]
    assert [row[0] for row in texts(remaining)] == ["B EBL"]
    assert remaining.note.endswith("0 before and 1 after.")
    assert before_and_after(ranking_of(BEFORE)) is None


def test_the_page_for_printing_says_what_its_data_are_and_whether_before_is_today():
    footer = before_and_after(ranking_of(BEFORE, AFTER), notes=["The counts are invented."]).footer
    assert footer.startswith("The counts are invented. The study's report")
    ((ranking,),) = rankings(study(case("isolated", [80, 90]), case("wave", [50, 60]))).values()
    assert "not the field plan" in before_and_after(ranking).footer


def test_before_and_after_are_of_the_same_seeds():
    cases = (case("isolated", [80, 90, 100]), case("wave", [50, 60, 70, 20]))
    ((ranking,),) = rankings(study(*cases, auto_seeds=AutoSeeds())).values()
    street = before_and_after(ranking).sections[0].blocks[0]
    assert texts(street)[0][:4] == ["Delay (s/veh)", "90.0", "60.0", "\N{MINUS SIGN}30.0"]
    assert "fewer seeds" not in street.note
