import runpy
from dataclasses import replace

import pytest

from greenband.analysis.routes import ROUTE_DELAY
from greenband.inputs.scenario import load_scenario
from greenband.locations import bundled_root
from greenband.metrics.records import RouteMetrics
from greenband.papers.registry import compare_with_paper
from greenband.papers.verdicts import Verdict
from greenband.schemes.registry import make_plan
from tests.made_up import case, metrics, study

FOLDER = bundled_root() / "scenarios" / "suzhou"


@pytest.fixture(scope="module")
def suzhou():
    return load_scenario("suzhou").corridor


def test_the_inputs_follow_their_stated_rules(suzhou):
    for name, text in runpy.run_path(str(FOLDER / "derive_inputs.py"))["derived_files"]().items():
        assert (FOLDER / name).read_text() == text
    for route in suzhou.routes:
        shares_vph = [
            suzhou.signal(step.signal).volume_vph(step.movement)
            / sum(step in other.path for other in suzhou.routes)
            for step in route.path
        ]
        assert route.volume_vph == min(shares_vph)


def test_both_current_timings_are_table_3(suzhou):
    given = make_plan(suzhou, "given")
    cycles_s = [given.timing(str(number)).cycle_s for number in range(1, 12)]
    assert cycles_s == [75, 75, 70, 70, 70, 75, 70, 80, 80, 70, 80]
    assert given.details["warnings"] == []
    best = make_plan(suzhou, "given", {"plan": FOLDER / "best-offsets.json"})
    assert tuple(replace(timing, offset_s=0) for timing in best.signals) == given.signals


def test_route_delay_weighs_routes_by_their_vehicles(suzhou):
    routes = [("a", 30, 100, 1, 30), ("b", 10, 200, 2, 20), ("c", 0, None, None, None)]
    run = replace(metrics(suzhou, 40), routes=tuple(RouteMetrics(*route) for route in routes))
    assert ROUTE_DELAY.read(run) == 125


def test_tables_4_to_7_stand_beside_ours(suzhou):
    plan = make_plan(replace(suzhou, cycle_s=(80, 80)), "multiroute", {"ties": "simple"})
    ours, capped, given, best = (
        case(scheme, delays_s, suzhou, scenario="suzhou")
        for scheme, delays_s in (
            ("multiroute", [85, 86, 84]),
            ("multiroute-80s", [70, 71, 69]),
            ("given", [100, 102, 98]),
            ("given-best-offsets", [80, 81, 79]),
        )
    )
    ours = replace(ours, plan=plan)
    unbroken = replace(ours, scheme="fewest-breaks")
    comparison = compare_with_paper("yao2021", study(ours, unbroken, capped, given, best))
    # On so short a cycle one route breaks.
    assert comparison.main_claims[1].verdict == Verdict.NOT_REPRODUCED
    claims = {(g.title[6], c.subject): c for g in comparison.groups for c in g.claims}

    def total_h(delay_s):
        """The routes' movements carry 4,769 vehicles along the arterial and 1,463 across it."""
        return (4769 * delay_s / 3 + 1463 * 20) / 300

    assert claims["7", "Total route delay (h)"].our_mean == pytest.approx(total_h(85))
    assert claims["7", "Total stops"].our_mean == pytest.approx(6232 * 0.5 * 12)
    assert claims["7", "Speed (km/h)"].verdict == Verdict.NOT_COMPARABLE
    change = claims["7", "Route delay, multiroute against given"]
    assert change.our_mean == pytest.approx(total_h(85) / total_h(100) - 1)
    assert change.verdict == Verdict.REPRODUCED
    assert claims["7", "Route delay, multiroute against given-best-offsets"].our_mean > 0
    change = claims["7", "Route delay, multiroute-80s against given"]
    assert change.our_mean == pytest.approx(total_h(70) / total_h(100) - 1)
    assert comparison.main_claims[0].verdict == Verdict.PARTLY
    whole = claims["7", "Delay over a whole route, multiroute against given"]
    assert whole.our_mean == pytest.approx(-0.15)
    (east,) = [band for band in plan.bands if band.name == "1 to 11"]
    rate = east.links[0].width_s / plan.timing("2").greens["EBT"][0].green_s
    claim = claims["4", "Route 1 to 11 at signal 2"]
    assert (claim.printed, claim.our_mean) == (0.58, pytest.approx(rate))
    assert all(c.ours for (table, s), c in claims.items() if table == "5")
    assert "-12.7% against given" in comparison.findings[0]


def test_a_study_of_another_street_leaves_every_claim_open():
    comparison = compare_with_paper("yao2021", study(case("maxband", [50, 51])))
    verdicts = {claim.verdict for group in comparison.groups for claim in group.claims}
    assert verdicts == {Verdict.NOT_COMPARABLE}
