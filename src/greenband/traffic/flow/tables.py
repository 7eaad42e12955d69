"""The arrays that the kernels work on.

A network is a graph of nodes, stored so that each comes after those it reads, loops allowing. An
approach node holds the flow that arrives there. Where several links feed an approach, each has such
a node, and one with no `upstream` sums them. A lane node stands for an approach's lanes of one kind
and holds their departures. Profiles are in vehicles a step, in the signal's own time: step 0 is its
offset.
"""

from dataclasses import fields
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from greenband.corridor import Movement
from greenband.traffic.flow.behaviour import Behaviour

Table: TypeAlias = NDArray[Any]
Row: TypeAlias = Any  # one record of a table

MOVEMENT_INDEX = {movement: index for index, movement in enumerate(Movement)}
NONE = -1

# Rows of a lane node's profiles
LEFT, THROUGH, RIGHT, QUEUE_BACK, SUPPLY = range(5)  # SUPPLY is what could depart
# Rows of an approach node's. SURGES is an input: by clock time, the share by which traffic from
# outside the network puts the flow above its mean.
ARRIVALS, SURGES = range(2)
PROFILE_ROWS = 5

# Rows of the scratch array; the first three are the discharge rates of the turns.
PROTECTED, PERMITTED, RIVAL, CAPACITY, DEMAND, NEIGHBOUR_GREEN, HALTS, DEPARTED = range(3, 11)
FED, GATE = DEPARTED + 1, DEPARTED + 4  # each the first of three, one for each feeding turn
SCRATCH_ROWS = GATE + 3

DELAY, LOAD = range(2)  # the gauges of a lane node, on which a search may set limits

BEHAVIOUR = np.dtype([(field.name, "f8") for field in fields(Behaviour)])

CLOCK = np.dtype(
    [
        ("cycle_s", "f8"),
        ("offset_s", "f8"),
        ("period_s", "f8"),  # a whole number of cycles, after which arrivals repeat too
        ("steps", "i8"),
        ("zone", "i8"),  # platoons keep their shape only between signals of one zone
    ]
)

GREEN = np.dtype(
    [("start_s", "f8"), ("green_s", "f8"), ("yellow_s", "f8"), ("protected", "?")], align=True
)

NODE = np.dtype(
    [
        ("signal", "i8"),
        ("approach", "i8"),  # the approach node of a lane node; NONE for an approach node
        ("first_input", "i8"),  # feeding lanes, or the lanes that a permitted left crosses
        ("last_input", "i8"),
        ("first_reader", "i8"),
        ("last_reader", "i8"),
        ("volume_vps", "f8"),
        ("weight", "f8"),  # the share of the time for which that demand lasts
        # Approach nodes
        ("upstream", "i8"),
        ("run_s", "f8"),
        ("running_loss_s", "f8"),  # the part of it beyond the time at the speed limit
        ("platooned_share", "f8"),  # the rest joins mid-block
        ("has_surges", "i8"),
        # Lane nodes
        ("movement", "i8"),  # the approach's left turn; through and right follow it
        ("lanes", "f8"),
        ("pooled_lanes", "f8"),  # the lanes among which its drivers can choose
        ("share", "f8", (3,)),
        ("saturation_vps", "f8", (3,)),  # a lane
        ("rival", "i8", (3,)),  # the movement that a turn gives way to
        ("rival_vps", "f8", (3,)),
        ("rival_saturation_vps", "f8", (3,)),
        ("goes_on_red", "f8"),  # 1 if right turns may, from any of their lanes
        ("lost_s", "f8"),  # at the start of a green, beyond what all drivers lose
        ("burst_s", "f8"),  # the delay that bursts of traffic add to each vehicle, at saturation
        ("stop_loss_s", "f8"),
        ("turn_loss_s", "f8"),
        ("neighbour", "i8"),  # the lane node from which a bay is entered
        ("bay_veh", "f8"),  # a lane
        ("link_veh", "f8"),
        # What a search asks of a lane node
        ("limits", "f8", (2,)),  # on its gauges; 0 is none
        ("fines_veh", "f8", (2,)),  # the cost of being at e times a limit
    ],
    align=True,
)

# What a lane node costs each second, and how it copes. Delay is in vehicle-seconds a second.
LOSS = np.dtype(
    [
        ("delay_veh", "f8"),
        ("stops_vps", "f8"),
        ("beside_veh", "f8"),  # the part of the delay that falls on the lanes beside a bay
        ("upstream_veh", "f8", (3,)),  # that on each turn that finds no room on its link
        ("off_link_veh", "f8"),  # and that on all of them alike, in a queue longer than the link
        ("overflow_veh", "f8"),  # the mean queue at the end of green
        ("degree", "f8"),  # of saturation
        ("unserved", "f8"),  # the share of its count that is held back, here or upstream
        ("metered", "f8"),  # the share of its traffic whose peaks a signal has cut off
        ("gauges", "f8", (2,)),
        ("fine_veh", "f8"),  # for being over its limits
    ]
)


class Network(NamedTuple):
    """What does not change with the plan."""

    nodes: Table
    inputs: Table  # rows of (lane node, turn)
    readers: Table  # nodes to compute again when one changes
    behaviour: Table  # one record
    has_loops: bool = False  # some nodes read later ones, so one pass over them is not enough


class Traffic(NamedTuple):
    """A plan and the flows under it."""

    clocks: Table  # [signal]
    greens: Table  # [signal, movement, green]; unused ones have no length
    profiles: Table  # [node, row, step]
    losses: Table  # [node]
    scratch: Table  # [row, step]


def empty_traffic(network: Network, signals: int, greens: int, steps: int) -> Traffic:
    """Room for `greens` greens a movement and periods of up to `steps` steps."""
    nodes = len(network.nodes)
    return Traffic(
        clocks=np.zeros(signals, CLOCK),
        greens=np.zeros((signals, len(Movement), greens), GREEN),
        profiles=np.zeros((nodes, PROFILE_ROWS, steps)),
        losses=np.zeros(nodes, LOSS),
        scratch=np.zeros((SCRATCH_ROWS, steps)),
    )
