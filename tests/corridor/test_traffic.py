from dataclasses import replace

import pytest

from greenband.corridor import Direction
from tests.day.days import with_day
from tests.made_up import network
from tests.streets import street


def total_vph(corridor):
    return sum(sum(flows.values()) for flows in corridor.volumes_vph.values())


@pytest.mark.parametrize("ratio", [0.5, 1, 2])
def test_a_direction_ratio_keeps_the_total_and_each_links_balance(ratio):
    corridor = with_day(street(EBT=900, WBT=400), [1, 2], history=[3, 1])
    tilted = corridor.with_direction_ratio(ratio)
    a, b, _ = tilted.signals
    ways = [{*way.movements, *way.feeders} for way in corridor.directions]
    outbound_vph, inbound_vph = (sum(map(a.volume_vph, movements)) for movements in ways)
    assert inbound_vph / outbound_vph == pytest.approx(ratio)
    assert total_vph(tilted) == pytest.approx(total_vph(corridor))
    assert a.leaving_vph(Direction.EB) == pytest.approx(b.arriving_vph(Direction.EB))
    assert a.volume_vph("NBT") == 150
    assert tilted.day.volumes_vph["A"]["WBT"][1] == pytest.approx(2 * a.volume_vph("WBT"))
    assert tilted.history.volumes_vph["A"]["WBT"][0] == pytest.approx(3 * a.volume_vph("WBT"))


def test_the_mean_traffic_of_any_stretch_of_a_repeating_day():
    corridor = with_day(street(), [1, 3], 600).scaled(0.5)
    assert corridor.during(300, 900).signal("A").volume_vph("EBT") == 600
    assert corridor.during(900, 1800).signal("A").volume_vph("EBT") == pytest.approx(500)
    assert corridor.during(0, 60).day is None
    steady = replace(corridor, day=None)
    assert steady.during(0, 60) is steady


def test_a_route_stays_within_the_counts():
    corridor = network()
    volumes = {signal_id: dict(flows) for signal_id, flows in corridor.volumes_vph.items()}
    volumes["A"]["EBT"], volumes["B"]["EBL"] = 1200, 15
    assert corridor.with_volumes(volumes).routes[0].volume_vph == 10
