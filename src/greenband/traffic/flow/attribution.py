"""Whose delay it is. The kernels charge it to the lanes that cause it; a simulation, to drivers."""

import numpy as np

from greenband.traffic.flow.tables import NONE, Network, Table


def delay_by_turn_veh(network: Network, losses: Table) -> Table:
    """By node and turn, the delay met on the way from the stop line before to this one.

    Pulling away happens beyond a stop line, so it counts at the next one, if there is one. A queue
    that has no room on its link counts at the signal before. That queue, and one behind a full bay,
    holds up the whole of its approach.
    """
    nodes, count = network.nodes, len(network.nodes)
    shares, approaches = nodes["share"], nodes["approach"]
    flows_vps = nodes["volume_vps"][:, None] * shares
    lanes = approaches != NONE
    passed_veh = losses["beside_veh"] + losses["off_link_veh"] + losses["upstream_veh"].sum(axis=1)
    delay_veh = (losses["delay_veh"] - passed_veh)[:, None] * shares

    readers = np.repeat(np.arange(count), nodes["last_input"] - nodes["first_input"])
    fed = nodes["upstream"][readers] != NONE
    links, (feeders, turns) = readers[fed], network.inputs[fed].T
    feeding_vps = flows_vps[feeders, turns]
    link_vps = _sums(links, feeding_vps, count)[links]
    turn_vps = _sums(3 * links + turns, feeding_vps, 3 * count)[3 * links + turns]
    off_link_veh = _sums(approaches[lanes], losses["off_link_veh"][lanes], count)
    blocked_veh = np.zeros((count, 3))
    np.add.at(blocked_veh, approaches[lanes], losses["upstream_veh"][lanes])
    pulling_veh = (losses["stops_vps"] * nodes["stop_loss_s"])[feeders] * shares[feeders, turns]
    pulling_veh *= np.minimum(1.0, nodes["volume_vps"][links] / link_vps)
    moved_veh = (
        off_link_veh[links] / link_vps + blocked_veh[links, turns] / turn_vps
    ) * feeding_vps
    np.subtract.at(delay_veh, (feeders, turns), pulling_veh)

    met_veh = nodes["running_loss_s"] * nodes["volume_vps"] + _sums(links, pulling_veh, count)
    merged = ~fed & ~lanes[readers]
    met_veh += _sums(readers[merged], met_veh[network.inputs[merged, 0]], count)
    met_veh += _sums(approaches[feeders], moved_veh, count)
    met_veh += _sums(approaches[lanes], losses["beside_veh"][lanes], count)
    total_veh: Table = delay_veh + flows_vps * (met_veh / nodes["volume_vps"])[approaches, None]
    return total_veh


def _sums(places: Table, values: Table, count: int) -> Table:
    return np.bincount(places, values, minlength=count).astype(float)
