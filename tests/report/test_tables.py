import csv
import io

import pytest
from rich.console import Console

from greenband.analysis.ranking import rankings
from greenband.metrics.records import SignalMetrics
from greenband.metrics.service import level_of_service
from greenband.report.console import print_ranking
from greenband.report.scheme_tables import with_stops_table
from greenband.report.tables import frame, write_tables
from greenband.report.wording import DASH
from tests.made_up import AWKWARD, case, infeasible, network, study

RESULTS = study(
    case("given", [100, 110, 120], network()),
    case("wave", [80, 88, 96], network(), teleports=2),
    case(AWKWARD, [90, None, 130], network()),
    infeasible("tight", corridor=network()),
)


@pytest.fixture(scope="module")
def read(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    write_tables(RESULTS, folder)

    def rows(table, **wanted):
        with (folder / f"{table}.csv").open(encoding="utf-8", newline="") as file:
            return [row for row in csv.DictReader(file) if wanted.items() <= row.items()]

    return rows


def test_runs_begin_with_the_promised_columns(read):
    assert ",".join(list(read("runs")[0])[:14]) == (
        "scenario,scheme,demand,seed,status,delay_s_per_veh,stops_per_veh,"
        "arterial_delay_s_per_km,arterial_stops_per_km,band_coverage,drop_out_rate,"
        "teleports,unserved,geh_under_5"
    )
    assert len(read("runs")) == 12


def test_what_does_not_apply_is_empty_and_a_true_zero_is_zero(read):
    given, tight = read("runs", scheme="given")[0], read("runs", scheme="tight")[0]
    assert (given["band_coverage"], given["teleports"]) == ("", "0")
    assert (tight["status"], tight["teleports"], tight["delay_s_per_veh"]) == ("infeasible", "", "")
    assert tight["reason"] == "the green at B is too short"
    assert read("runs", status="failed")[0]["reason"] == "SUMO crashed"
    assert read("summary", scheme="tight")[0]["unserved"] == ""


def test_summary(read):
    wave = read("summary", scheme="wave")[0]
    assert [wave[key] for key in ("rank", "baseline", "teleports")] == ["1", "given", "6"]
    assert float(wave["delay_s_per_veh"]) == 88
    assert float(wave["delay_s_per_veh_ci95"]) == pytest.approx(4.302653 * 8 / 3**0.5)
    assert float(wave["delay_change"]) == pytest.approx(-0.2)


def test_coordination_has_a_row_for_each_link_of_a_route(read):
    first, second = read("coordination", scheme="wave", route="north")
    assert (first["from_signal"], first["to_movement"], second["to_signal"]) == ("A", "EBL", "D")
    assert float(first["band_rate"]) == pytest.approx(float(first["band_s"]) / 32)
    assert 0 < float(first["phase_rate"]) < 1


def test_differences_are_paired_and_flagged(read):
    (row,) = read("differences", scheme="wave", reference="given", metric="delay_s_per_veh")
    assert (row["difference"], row["clear"], row["flagged"]) == ("-22", "true", "true")
    assert float(row["difference_ci95"]) == pytest.approx(4.302653 * 2 / 3**0.5)


def test_movements_and_routes(read):
    (row,) = read("movements", scheme="wave", signal="B", movement="EBT")
    assert float(row["delay_difference_s"]) == pytest.approx(-22 / 3)
    (row,) = read("routes", scheme="wave", route="north")
    assert float(row["delay_s_per_veh"]) == 132


def test_movements_approaches_and_signals_have_a_level_of_service(read):
    (row,) = read("movements", scheme="wave", signal="B", movement="EBL")
    assert (row["los"], row["storage_m"]) == (level_of_service(float(row["delay_s_per_veh"])), "80")
    *parts, whole = read("approaches", scheme="wave", signal="B")
    assert [row["approach"] for row in (*parts, whole)] == ["EB", "WB", "NB", "SB", "all"]
    assert float(whole["count_vph"]) == sum(float(row["count_vph"]) for row in parts)
    assert whole["los"] == level_of_service(float(whole["delay_s_per_veh"]))


def test_a_label_never_becomes_a_formula(read):
    assert len(read("runs", scheme=f"'{AWKWARD}")) == 3


def test_frames_hold_numbers_and_untouched_text():
    runs = frame(RESULTS, "runs")
    assert runs.groupby("scheme")["delay_s_per_veh"].mean()[AWKWARD] == 110
    assert runs["band_coverage"].dtype == float


@pytest.mark.parametrize("encoding", ["utf-8", "ascii"])
def test_the_console_ranks_and_takes_no_markup(encoding):
    stream = io.TextIOWrapper(io.BytesIO(), encoding=encoding)
    results = study(case("[/bold]路\x1b[2J", [60, 61]), case("first", [50, 51], unserved=3))
    print_ranking(results, Console(file=stream, width=100))
    stream.seek(0)
    text = stream.read()
    assert text.index("first") < text.index("[/bold]")
    assert "6 unserved vehicles" in text
    assert "\x1b" not in text


def test_stops_can_turn_a_ranking_round_and_the_cycles_stand_beside_it():
    ran = (SignalMetrics("A", 38.0, 25, 61, 4, 12.5), SignalMetrics("B", 52.0, 30, 90, 0, None))
    hasty = case("hasty", [30, 32], stops_per_veh=2.0, mean_cycle_s=45.0, signals=ran)
    results = study(hasty, case("wave", [40, 41], stops_per_veh=1.0))
    summary = frame(results, "summary").set_index("scheme")
    assert summary["rank"].to_dict() == {"hasty": 1, "wave": 2}
    assert summary["rank_with_stops"].to_dict() == {"hasty": 2, "wave": 1}
    assert summary["delay_plus_stops_s_per_veh"].to_dict() == {"hasty": 61, "wave": 55.5}
    cycles = frame(results, "cycles")
    assert list(cycles["mean_cycle_s"]) == [38, 52]
    assert cycles["pedestrian_wait_s"][0] == 12.5
    first, second = with_stops_table(rankings(results)["street"][0], "").rows
    assert (first[0].text, second[0].text, second[5].text) == ("wave", "hasty", f"38{DASH}52")
