import pytest

from greenband.analysis.burden import by_signal, delay_by_kind
from greenband.analysis.ranking import headline, rankings
from tests.made_up import case, infeasible, network, study


def ranked(*cases, **options):
    return rankings(study(*cases, **options))["street"][0]


def standing(ranking):
    return [(entry.scheme, entry.rank) for entry in ranking.entries]


def test_the_winner_beats_every_other_scheme_seed_by_seed():
    ranking = ranked(case("b", [60, 70, 80]), case("a", [50, 61, 70]), infeasible("c"))
    assert standing(ranking) == [("a", 1), ("b", 2), ("c", None)]
    assert ranking.winner.scheme == "a"


def test_beating_the_second_is_not_enough():
    ranking = ranked(case("a", [50, 60, 70]), case("b", [51, 61, 71]), case("c", [40, 90, 70]))
    assert ranking.winner is None
    assert [rival.scheme for rival in ranking.rivals] == ["c"]


@pytest.mark.parametrize(
    "cases",
    [
        [case("a", [10]), case("b", [90])],
        [case("a", [10, 11])],
        [case("a", [10, 11]), case("b", [10, 11])],
        [case("a", [10, 11, None]), case("b", [None, 90, 91])],
        [infeasible("a"), case("b", [None, None, None])],
    ],
    ids=["one seed", "alone", "equal", "none complete", "no results"],
)
def test_no_winner(cases):
    assert ranked(*cases).winner is None


def test_equal_schemes_share_a_rank():
    ranking = ranked(case("a", [10, 11]), case("b", [10, 11]), case("c", [20, 21]))
    assert standing(ranking) == [("a", 1), ("b", 1), ("c", 3)]


def test_crashing_on_the_hard_seed_does_not_lift_a_scheme():
    ranking = ranked(case("crashes", [52, 54, None]), case("steady", [50, 52, 200]))
    assert standing(ranking) == [("steady", 1), ("crashes", None)]
    assert ranking.entries[1].status == "partial"


def test_a_better_scheme_that_lost_a_seed_denies_the_win():
    ranking = ranked(case("crashes", [30, 31, None]), case("steady", [50, 51, 52]))
    assert ranking.leader.scheme == "steady"
    assert ranking.winner is None


def test_a_seed_that_all_lost_counts_against_none():
    ranking = ranked(case("a", [50, 51, None]), case("b", [60, 61, None]))
    assert ranking.winner.scheme == "a"


@pytest.mark.parametrize(
    ("schemes", "baseline", "expected"),
    [
        (["a", "isolated", "given"], None, ["given"]),
        (["a", "isolated"], None, ["isolated"]),
        (["a", "isolated", "given"], "a", ["a", "given"]),
        (["a", "isolated"], "given", ["isolated"]),
        (["a", "b"], None, []),
    ],
)
def test_references(schemes, baseline, expected):
    ranking = ranked(*(case(scheme, [50, 51]) for scheme in schemes), baseline=baseline)
    assert [entry.scheme for entry in ranking.references] == expected


def test_the_headline_is_nearest_to_the_streets_own_demand():
    cases = [case("a", [50], demand=demand) for demand in (1.5, 0.2, 0.8)]
    sweep = rankings(study(*cases, infeasible("a", demand=1)))["street"]
    assert [ranking.demand for ranking in sweep] == [0.2, 0.8, 1, 1.5]
    assert headline(sweep).demand == 0.8


def test_delay_is_weighted_by_vehicles():
    made_up = case("a", [30], side_delay_s=40)
    at_a = by_signal(made_up)["A"][1]
    assert at_a == pytest.approx((1440 * 10 + 540 * 40) / 1980)


def test_a_signal_off_the_street_counts_as_side_traffic():
    made_up = case("a", [30], network(), side_delay_s=40)
    kinds = {kind.label: kind.estimate(made_up).mean for kind in delay_by_kind(made_up.corridor)}
    assert kinds["Arterial through"] == 10
    assert kinds["Side through"] == pytest.approx((8 * 150 * 40 + 1200 * 10) / 2400)
