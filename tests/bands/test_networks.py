"""Bands along the named corridors of grids and of networks that run programs of stages."""

from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from greenband.bands.measure import widest_bands
from greenband.checker import check_plan
from greenband.corridor import Direction, Movement, Status, Step
from greenband.corridor.mirror import Mirror
from greenband.errors import InputError
from greenband.generate import generate_grid
from greenband.schemes.registry import make_plan, parse_options
from tests.streets import block, staged, street

CYCLE_S, STEP_S = 60, 0.5
LAGS_S = np.arange(0, CYCLE_S, STEP_S)
SIMPLE = {"ties": "simple"}
BAND_SCHEMES = (
    *("maxband", "multiband", "partitioned-maxband", "partitioned-multiband"),
    *("maxbandlam", "maxbandla", "pm-band", "multiroute"),
)


def timed_block(times_s):
    """One cycle, and one speed at which the south, north, west and east sides take so long."""
    network = block()
    sides = dict(zip(map(frozenset, ("AB", "CD", "AC", "BD")), times_s, strict=True))
    links = [
        replace(k, length_m=10.0 * sides[frozenset((k.upstream, k.downstream))], speed_kmh=(36, 36))
        for k in network.links
    ]
    network = replace(network, stated_links=tuple(links), cycle_s=(CYCLE_S, CYCLE_S))
    return network.along(network.arterials[0].path)


def overlap_s(network, plan, link, lags_s):
    """The band on a link by how much its end's offset exceeds its start's. Negative if none."""
    (a,), (b,) = (
        plan.timing(end).greens[link.direction.through] for end in (link.upstream, link.downstream)
    )
    opens_s = (lags_s + b.start_s - a.start_s - link.length_m / 10) % CYCLE_S
    either = [
        np.minimum(a.green_s, s + b.green_s) - np.maximum(0, s) for s in (opens_s, opens_s - 60)
    ]
    return np.maximum(*either)


def worth(network, plan, ends, lags_s):
    """A side's flow times width. Its flows are equal both ways, so its two bands are too."""
    there, back = (
        next(k for k in network.links if (k.upstream, k.downstream) == tuple(pair))
        for pair in (ends, ends[::-1])
    )
    width_s = np.minimum(
        overlap_s(network, plan, there, lags_s), overlap_s(network, plan, back, -lags_s)
    )
    flow_vph = 4 * network.signal(ends[0]).volume_vph(there.direction.through)
    return np.where(width_s < 0, -np.inf, flow_vph / 1000 * width_s / CYCLE_S)


@pytest.mark.parametrize("programs", [(), ("A", "B", "C", "D")], ids=["rings", "stages"])
@pytest.mark.parametrize("times_s", [(30, 8, 26, 33), (27, 34, 5, 31), (7, 28, 58, 4)])
def test_one_blocks_optimum_is_that_of_trying_every_offset(times_s, programs):
    network = staged(timed_block(times_s), *programs)
    plan = make_plan(network, "network-maxband", SIMPLE)
    south, north, west, east = (worth(network, plan, e, LAGS_S) for e in ("AB", "CD", "AC", "BD"))
    b, c, d = np.ix_(*[range(len(LAGS_S))] * 3)
    best = (south[b] + west[c] + north[d - c] + east[d - b]).max()
    open_loop = sum(side.max() for side in (south, north, west, east))
    rounding = 6 / CYCLE_S * 0.5  # half a second of every band; the flows add up to 6,000 veh/h
    assert (plan.status, check_plan(network, plan)) == (Status.OPTIMAL, [])
    assert plan.objective == pytest.approx(best, abs=rounding)
    assert open_loop > plan.objective + rounding
    offsets_s = {timing.id: timing.offset_s for timing in plan.signals}
    for link in (link for band in plan.bands for link in band.links):
        road = network.link_between(link.upstream, link.downstream)
        lag_s = offsets_s[road.downstream] - offsets_s[road.upstream]
        assert link.width_s == pytest.approx(overlap_s(network, plan, road, lag_s), abs=0.01)


@cache
def grid():
    return replace(generate_grid(2, 3, 101, one_way=True), cycle_s=(80, 80))


def banded_roads(plan):
    links = (link for band in plan.bands for link in band.links)
    return {frozenset((link.upstream.signal, link.downstream.signal)) for link in links}


def test_a_grids_bands_are_as_wide_when_measured_from_its_timings():
    plan = make_plan(grid(), "network-maxband")
    assert (len(plan.zones), check_plan(grid(), plan)) == (1, [])
    assert plan.details["corridors"] == [arterial.name for arterial in grid().arterials]
    measured = {band.links[0].upstream: band for band in widest_bands(grid(), plan.signals)}
    promised = [share for both in plan.details["zone_bands"] for share in both if share]
    assert len(plan.bands) == len(promised) >= len(grid().arterials)
    for band, share in zip(plan.bands, promised, strict=True):
        again = measured[band.links[0].upstream]
        assert len(again.links) == len(band.links)
        assert again.links[0].width_s >= band.links[0].width_s - 0.02
        assert band.links[0].width_s >= share * band.cycle_s - 1.5


@pytest.mark.parametrize("scheme", BAND_SCHEMES)
@pytest.mark.parametrize("programs", [(), ("A", "BD", "C")], ids=["rings", "stages"])
def test_every_band_scheme_runs_along_crossing_corridors(scheme, programs):
    network = staged(replace(block(side_m=120), cycle_s=(70, 72)), *programs)
    plan = make_plan(network, scheme, {"corridors": ["West Street", "North Street"], **SIMPLE})
    assert check_plan(network, plan) == []
    assert banded_roads(plan) == {frozenset("AC"), frozenset("CD")}
    assert len(plan.programs) == len(programs)
    if not programs:
        assert plan.timing("B").cycle_s == make_plan(network, "isolated").timing("B").cycle_s
        assert ("B",) in plan.zones


def test_the_main_street_is_the_default_and_the_rest_run_isolated():
    plan, alone = (make_plan(grid(), scheme) for scheme in ("maxband", "isolated"))
    assert banded_roads(plan) == {frozenset(("R1C1", "R1C2")), frozenset(("R1C2", "R1C3"))}
    assert plan.signals[3:] == alone.signals[3:]


def test_corridors_that_do_not_meet_are_zones_of_their_own():
    options = {"corridors": ["Avenue 3", "Avenue 1"], "partition": "link-benefit"}
    plan = make_plan(grid(), "partitioned-maxband", options | {"min_benefit_s": 0})
    assert plan.zones[:2] == (("R1C3", "R2C3"), ("R1C1", "R2C1"))
    assert check_plan(grid(), plan) == []


def test_a_program_that_cannot_be_retimed_cuts_the_corridor_and_runs_unchanged():
    network = staged(street((200, 250, 300, 350)), *"ABCDE")
    kept = replace(network.programs[2], kept_because="it is switched", offset_s=17)
    network = replace(network, programs=(*network.programs[:2], kept, *network.programs[3:]))
    plan = make_plan(network, "maxband", SIMPLE)
    assert banded_roads(plan) == {frozenset("AB"), frozenset("DE")}
    assert (plan.programs[2], check_plan(network, plan)) == (kept.field_timing, [])


def test_a_corridor_that_gets_no_band_is_named():
    network = block()
    short = replace(network.arterials[1], path=network.arterials[1].path[:1])
    network = replace(network, arterials=(network.arterials[0], short))
    warnings = make_plan(network, "network-maxband", SIMPLE).details["warnings"]
    assert "No band runs along North Street." in warnings


def test_a_cycle_too_short_for_the_traffic_is_warned_of():
    busy = timed_block((30, 30, 30, 30)).scaled(3)
    plan = make_plan(replace(busy, cycle_s=(60, 100), band_window="split"), "maxband", SIMPLE)
    assert plan.timing("A").cycle_s == 60
    assert "60 s where the traffic needs" in plan.details["warnings"][0]
    assert "growing queues" in plan.details["warnings"][0]


def test_under_actuation_the_phases_of_a_band_are_the_coordinated_ones():
    options = {"corridors": ["West Street", "North Street"], **SIMPLE}
    plan = make_plan(block(), "maxband+actuated", options)
    held = {
        timing.id: {step.movement for p in timing.phases if p.coordinated for step in p.protected}
        for timing in plan.controllers
    }
    assert [name for name, own in sorted(held.items()) if Movement.NBT in own] == ["A", "C"]
    assert Movement.EBT in held["D"]
    assert check_plan(block(), plan) == []


def test_a_band_keeps_to_its_own_branch_of_a_fork():
    network = block()
    south = network.link_from("A", Direction.EB)
    fork = replace(south, downstream="D", length_m=700.0, share=1.0)
    network = replace(network, stated_links=(*network.links, fork))
    plan = make_plan(network, "maxband", SIMPLE)
    assert network.link_from("A", Direction.EB) == fork
    assert check_plan(network, plan) == []
    assert all(band.links[0].travel_s < 30 for band in plan.bands)


def test_where_traffic_keeps_left_a_crossing_band_bears_its_own_direction():
    network = Mirror.of(block())(block())
    plan = make_plan(network, "maxband", {"corridors": "West Street", **SIMPLE})
    assert {b.name: b.links[0].upstream for b in plan.bands} == {
        "SB": Step("A", Movement.SBT),
        "NB": Step("C", Movement.NBT),
    }


def test_a_loop_that_cannot_close_names_the_corridor():
    def short_greens(signal):
        streams = {m: replace(s, volume_vph=50, split=0.5) for m, s in signal.streams.items()}
        slow = {m: replace(s, yellow_s=5, all_red_s=19) for m, s in streams.items()}
        return replace(signal, streams=slow)

    network = timed_block((30, 30, 30, 60)).with_signals(short_greens)
    three = {"corridors": ["South Street", "North Street", "West Street"]}
    assert make_plan(network, "maxband", three | SIMPLE).status == Status.OPTIMAL
    plan = make_plan(network, "network-maxband", SIMPLE)
    assert plan.status == Status.INFEASIBLE
    assert "No offsets carry bands along East Street" in plan.reason


def test_the_checker_holds_a_program_to_its_stages():
    network = staged(block(), "AB", "C", "D")
    plan = make_plan(network, "maxband", SIMPLE)
    first, *rest = plan.programs

    def faults(**changes):
        changed = replace(plan, programs=(replace(first, **changes), *rest))
        return [(fault.kind, fault.signal) for fault in check_plan(network, changed)]

    green_s, yellow_s, *others_s = first.durations_s
    assert faults() == []
    assert faults(durations_s=(green_s + 1, yellow_s - 1, *others_s)) == [("clearance", "A")]
    assert faults(durations_s=(4, yellow_s, *others_s)) == [("min-green", "A")]
    assert faults(durations_s=(green_s, yellow_s)) == [("timing", "A")]
    assert faults(offset_s=first.offset_s + 1) == [("timing", "A"), ("timing", "B")]
    assert ("timing", "X") in faults(id="X")


@pytest.mark.parametrize(
    ("network", "options", "message"),
    [
        (block(), {"corridors": "Wets Street"}, "no corridor 'Wets Street'.*West Street"),
        (block(), {"corridors": []}, "the list is empty"),
        (street(), {"corridors": ["Main"]}, "it is one street"),
        (block(), {"corridors": "all", "zones": ["A-B"]}, "cuts one street"),
    ],
)
def test_a_mistake_in_the_corridors_is_named_before_any_work(network, options, message):
    with pytest.raises(InputError, match=message):
        parse_options("maxbandlam", options).check_against(network)
