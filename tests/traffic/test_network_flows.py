"""The flow model where links form loops, merge or fork."""

from dataclasses import replace

import pytest

from greenband.corridor import Direction, Link
from greenband.traffic.flow.sweep import update_node
from greenband.traffic.prediction import FlowModel, predict
from tests.streets import block, street, two_phase_plan
from tests.traffic.test_prediction import EBT, ideal, one_lane, timing


def test_flows_round_a_loop_are_steady():
    model = FlowModel(block(turn=200, side=300))
    traffic = model.predict(two_phase_plan(model.corridor, (0, 21, 9, 40)).signals).traffic
    nodes, inputs, _, drivers, has_loops = model.network[:5]
    before = traffic.losses["delay_veh"].copy()
    for index in range(len(nodes)):
        update_node(index, nodes, inputs, drivers[0], *traffic)
    assert has_loops
    assert traffic.losses["delay_veh"] == pytest.approx(before, rel=1e-3)


def test_where_a_loop_is_cut_makes_no_difference():
    """Turned half round, the block is itself, with A at D and B at C."""
    network = block(turn=100, side=300)
    first, second, other = (
        predict(network, two_phase_plan(network, offsets_s).signals).cost
        for offsets_s in ((0, 21, 9, 40), (40, 9, 21, 0), (0, 21, 40, 9))
    )
    assert first == pytest.approx(second, rel=1e-4)
    assert first != pytest.approx(other, rel=1e-3)


def test_parts_with_no_link_between_them_add_up():
    whole, half = block(), street([300])
    apart = replace(
        whole, stated_links=tuple(k for k in whole.links if k.direction in ("EB", "WB"))
    )
    halves = [predict(half, two_phase_plan(half, (0, s)).signals).cost for s in (21, 45)]
    found = predict(apart, two_phase_plan(apart, (0, 21, 5, 50)).signals)
    assert found.cost == pytest.approx(sum(halves) / 2)


def merging(share):
    """A and C both feed B, from 20 s away."""
    road = one_lane(600, 600)
    (link,) = road.links
    links = (
        replace(link, share=share),
        Link("C", "B", Direction.EB, link.length_m, 50, link.speed_kmh, share=1 - share),
    )
    return replace(road, other_signals=(replace(road.signals[0], id="C"),), stated_links=links)


@pytest.mark.parametrize(
    ("share", "c_offset_s", "delay_s"), [(0.5, 0, 0), (1, 30, 0), (0.75, 30, 7.1), (0, 30, 28.75)]
)
def test_each_of_two_merging_links_brings_its_own_platoon(share, c_offset_s, delay_s):
    """A's platoon meets the green at B. Half a cycle later, all of C's meets the red."""
    offsets_s = {"A": 0, "B": 20, "C": c_offset_s}
    found = ideal(merging(share), *(timing(name, 60, s, (0, 30)) for name, s in offsets_s.items()))
    assert found.movements["B", EBT].delay_s_per_veh == pytest.approx(delay_s, abs=0.6)
    assert found.model.entering_vps == pytest.approx(1200 / 3600)
