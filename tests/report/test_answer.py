from dataclasses import replace
from pathlib import Path

import pytest

from greenband.analysis.ranking import rankings
from greenband.corridor import Actuation
from greenband.inputs.scenario import load_scenario
from greenband.metrics.records import SignalMetrics
from greenband.metrics.selection import AutoSeeds
from greenband.report.answer import answer, cautions, verdict
from greenband.report.before_after import before_and_after
from greenband.report.scheme_tables import ranking_table
from greenband.schemes.registry import make_plan
from tests.made_up import case, infeasible, study
from tests.streets import street, two_phase_plan


def said(*cases):
    return " ".join(paragraph.text for paragraph in answer(rankings(study(*cases))["street"]))


def test_a_clear_win_says_by_how_much_and_who_pays():
    text = said(case("given", [100, 110, 120]), case("wave", [80, 88, 96], side_delay_s=26))
    assert "wave gives the least delay: 88.0 s a vehicle" in text
    assert "field plan (given), wave has 20.0% less delay (95% interval 15.5% to 24.5%)" in text
    assert "side through (+6.0 s)" in text
    assert "arterial" not in text


def test_an_interval_over_zero_names_no_winner():
    text = said(case("isolated", [100, 110, 120]), case("wave", [90, 115, 110]))
    assert "no clear winner" in text
    assert "no clear change in delay" in text
    assert "less delay" not in text


def test_leaders_with_the_same_delay_on_every_seed_are_one_plan():
    twins = (case(name, [80, 90, 100]) for name in "ab")
    assert "a and b are in effect the same plan" in said(*twins, case("c", [100, 111, 120]))


def test_one_seed_names_no_winner():
    text = said(case("isolated", [100]), case("wave", [50]))
    assert "one seed cannot name a winner" in text
    assert "interval" not in text


def test_a_leader_that_is_clearly_beaten_by_an_unranked_scheme_is_not_called_lowest():
    text = said(case("crashes", [30, 31, None]), case("steady", [50, 51, 52]))
    assert "Of the schemes that finished every seed" in text
    assert "1 of 3 runs of crashes failed, so it is not ranked: SUMO crashed." in text


def test_troubles_stand_beside_the_answer():
    text = said(case("a", [50, 51], teleports=1), case("b", [60, 61]), infeasible("c"))
    assert "Delay is understated for a (2 teleports)" in text
    assert "no feasible plan for c: the green at B is too short." in text


def test_actuated_cycles_below_the_streets_range_are_pointed_out():
    def actuated(*cycles_s):
        plan = replace(two_phase_plan(street(), [0, 0, 0]), actuation=Actuation(3, 2))
        ran = tuple(map(SignalMetrics, "ABC", cycles_s, *[[None] * 3] * 4))
        return replace(case("actuated", [30, 31], signals=ran), plan=plan)

    text = said(actuated(50, 44, 70))
    assert "2 of 3 signals ran mean cycles below the 60 s that plans must keep here" in text
    assert "down to 44 s" in text
    assert "mean cycles" not in said(actuated(60, 59.8, 70))


def test_a_band_plans_long_cycle_is_explained_once_where_it_lost():
    diamond = load_scenario(Path(__file__).parents[1] / "inputs/shapes/diamond.csv").corridor
    plan = make_plan(diamond, "maxband", {"ties": "simple"})
    a, b = (replace(case(n, [s, s + 1], diamond), plan=plan) for n, s in (("a", 50), ("b", 60)))
    text = said(case("isolated", [27, 28], diamond), a, b)
    assert text.count("set cycle_s") == 1
    assert "Under b, the cycle at signals West ramps to East ramps is 150 s" in text
    assert "Long cycles also burden a." in text
    assert "set cycle_s" not in said(case("isolated", [70, 71], diamond), a)


def test_schemes_that_are_infeasible_for_one_reason_share_a_sentence():
    sweep = rankings(study(case("a", [50, 51, 52]), infeasible("b"), infeasible("c")))["street"]
    assert (
        answer(sweep)[-1].text
        == "There is no feasible plan for b and c: the green at B is too short."
    )


def test_drivers_who_obey_a_slow_band_are_pointed_out():
    slow, fast = (
        case(name, [50, 50], band_speed_delay_s_per_km=s) for name, s in (("a", 15), ("b", 25))
    )

    def text(drivers, *cases):
        sweep = rankings(study(*cases))["street"]
        return " ".join(paragraph.text for paragraph in answer(sweep, drivers=drivers))

    assert "as delay: up to 10 s/km, under a." in text("plan-speed", slow, fast)
    assert "s/km" not in text("own-speed", slow, fast) + text("plan-speed", fast)


def test_warnings_about_the_data_come_with_the_answer():
    notes = ["Lanes are assumed.", *(f"Warning: {signal} has no counts." for signal in "ABC")]
    caution = answer(rankings(study(case("a", [50])))["street"], notes)[-1]
    assert caution.text == f"{notes[1]} {notes[2]} See the assumptions for 1 more warning."


def test_a_sweep_says_where_each_scheme_wins():
    delays = {0.5: [40, 41], 1: [45, 46], 1.2: [45, 56], 1.5: [90, 91]}
    cases = [case("a", values, demand=demand) for demand, values in delays.items()]
    cases += [case("b", [50, 51], demand=demand) for demand in delays]
    assert (
        said(*cases)
        .replace("\N{MULTIPLICATION SIGN}", "x")
        .endswith(
            "from 0.5x to 1x, a has the least delay; at 1.2x, no clear winner; "
            "at 1.5x, b has the least delay."
        )
    )


def with_movements(made_up, change):
    metrics = (
        replace(r.metrics, movements=tuple(map(change, r.metrics.movements))) for r in made_up.runs
    )
    return replace(
        made_up, runs=tuple(map(lambda r, m: replace(r, metrics=m), made_up.runs, metrics))
    )


def served(made_up, **shares):
    """The case with these movements of signal B serving a share of their counts."""

    def flow(m):
        share = shares.get(m.movement, 1) if m.signal == "B" else 1
        return replace(m, simulated_vph=share * m.count_vph, green_share=0.5)

    return with_movements(made_up, flow)


def jammed(name, delays_s, wait_s, **others):
    """Only B's EBT and A's EBT have traffic, of 100 and 1,000 cars. The first waits `wait_s`."""

    def waiting(m):
        if (m.signal, m.movement) == ("B", "EBT"):
            return replace(m, vehicles=100, delay_s_per_veh=wait_s)
        return replace(m, vehicles=1000 if (m.signal, m.movement) == ("A", "EBT") else 0)

    return with_movements(case(name, delays_s, **others), waiting)


def test_a_gain_that_rests_on_an_overloaded_movement_is_also_given_without_it():
    wave = jammed("wave", [81, 82], 30)
    text = said(jammed("isolated", [90, 91], 300), wave)
    assert (
        "Much of the gain in delay comes from EBT at B (300 s a vehicle), which isolated "
        "overloads. Elsewhere, wave has 9.9% less delay"
    ) in text
    # 7 s of a gain of 50 s; a wait below level of service F; one within the cycle; and no gain.
    long_cycle = (SignalMetrics("B", 150, None, None, None, None),)
    for rival in (
        jammed("isolated", [210, 211], 100),
        jammed("isolated", [90, 91], 79),
        jammed("isolated", [90, 91], 140, signals=long_cycle),
        jammed("isolated", [80, 90], 300),
    ):
        assert "overloads" not in said(rival, wave)


def test_a_field_plan_that_fails_the_counts_is_named_right_under_the_verdict():
    field, wave = case("given", [100, 110, 120]), case("wave", [80, 88, 96])
    short = served(field, EBT=0.9, NBT=0.8, WBT=0.96, SBL=0.9)  # the last two may be chance
    _, caution, *_ = answer(rankings(study(short, wave))["street"])
    assert caution.tone == "caution"
    assert (
        "does not serve the counts: EBT at signal B (540 of 600 veh/h) and NBT at signal B "
        "(120 of 150 veh/h). The real street served them, so gains over given are overstated."
    ) in caution.text
    (printed,) = before_and_after(*rankings(study(short, wave))["street"]).sections
    assert "these gains are overstated" in printed.blocks[0].text
    assert "serve the counts" not in said(field, served(wave, EBT=0.5))
    assert "serve the counts" not in said(replace(short, demand=1.2), replace(wave, demand=1.2))


@pytest.mark.parametrize(
    ("second", "said"),
    [
        ([50, 60, 55, 40], "a and b are in effect the same plan"),
        ([50.05, 59.95, 55.1, 40], "a and b are equally good: their delay is within 1% of"),
        ([53, 61, 59, 42], "there is no clear winner"),  # though one look's interval is clear
        ([60, 70.1, 65], "a gives the least delay"),
    ],
)
def test_automatic_seeds_give_the_procedures_own_answer(second, said):
    seeds = 3 if "same" in said else len(second)
    leaders = (case("a", [50, 60, 55, 40][:seeds]), case("b", second[:seeds]))
    results = study(case("c", [80, 90.1, 85]), *leaders, auto_seeds=AutoSeeds(max_seeds=4))
    (ranking,) = rankings(results)["street"]
    assert said in verdict(ranking)
    assert [(entry.scheme, entry.rank) for entry in ranking.entries][2] == ("c", 3)
    assert [row[2].text for row in ranking_table(ranking).rows] == [str(seeds), str(seeds), "3"]
    # The arterial's delay is ± 23% on the first three seeds, and ± 27% on all four.
    assert ("still too noisy to read" in " ".join(cautions(ranking))) == (seeds == 4)
