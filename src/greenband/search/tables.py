"""The arrays that the search works on.

A plan is a matrix of whole seconds with a row for each controller. Barriers divide a controller's
cycle into blocks: the two streets' for rings, or one for each free stage of a program. Within a
block, each ring of two phases has a split and an order of its own.

Controllers are numbered depth first down a tree of their links, so those beyond any link of that
tree form a range of rows.
"""

from typing import NamedTuple

import numpy as np

from greenband.traffic.flow.tables import Table

# Columns of a plan. Neighbours are coordinated when their ZONE is the same. From BARRIERS on
# stands the time at which each block starts, counted from the offset, and then the cycle's end.
OFFSET, CYCLE, PERIOD, ZONE, BARRIERS = range(5)
# After those, each ring of two phases has its left phase's split and whether that lags.
SPLIT, LAGS, RING_COLUMNS = range(3)

ENDLESS_S = 10**6  # the most for a phase or a block whose length is free
LONGEST_RUN = 5  # of controllers that shift together, unless they are all that lie beyond a link

# A pair of fields `first_x` and `last_x` is a range of rows in another table, less the last.
CONTROLLER = np.dtype(
    [
        ("parent", "i8"),
        ("shift_end", "i8"),  # the rows from its own up to this one may shift together
        ("held", "i8"),  # no move may change it
        ("first_signal", "i8"),
        ("last_signal", "i8"),
        ("first_block", "i8"),
        ("last_block", "i8"),
        ("first_ring", "i8"),
        ("last_ring", "i8"),
        ("first_service", "i8"),
        ("last_service", "i8"),
        ("first_road", "i8"),
        ("last_road", "i8"),
    ]
)

BLOCK = np.dtype([("least_s", "i8"), ("most_s", "i8")])

RING = np.dtype(
    [("block", "i8"), ("column", "i8"), ("least_s", "i8", (2,)), ("most_s", "i8", (2,))]
)

# One green of one movement: `controllers.Service`, with numbers for names.
SERVICE = np.dtype(
    [
        ("signal", "i8"),
        ("movement", "i8"),
        ("slot", "i8"),
        ("start_barrier", "i8"),
        ("start_after_s", "f8"),
        ("end_barrier", "i8"),
        ("end_after_s", "f8"),
        ("yellow_s", "f8"),
        ("protected", "i8"),
        ("column", "i8"),
        ("second", "i8"),
        ("first_user", "i8"),  # the lane nodes that depend on it
        ("last_user", "i8"),
    ]
)

# A link's node, the approach node that it feeds, and the controllers at its two ends. Surges
# come by a road whose `upstream` is NONE, since they keep their time when any offset changes.
ROAD = np.dtype([("node", "i8"), ("approach", "i8"), ("upstream", "i8"), ("downstream", "i8")])

KEPT_BAND = np.dtype([("width_s", "f8"), ("least_width_s", "f8")])

# A band passes this green, with its middle at `middle_s`.
GATE = np.dtype(
    [
        ("band", "i8"),
        ("signal", "i8"),
        ("movement", "i8"),
        ("middle_s", "f8"),
        ("clearance_s", "f8"),  # the part of it that the band may use
    ]
)


class Layout(NamedTuple):
    """What does not change with the plan."""

    controllers: Table
    rings: Table
    services: Table
    users: Table  # lane nodes, by service
    roads: Table  # by controller; each stands under both of its own
    owners: Table  # each signal's controller
    gates: Table
    bands: Table
    stop_penalty_s: float
    free_order: bool  # whether left turns may change between leading and lagging
    blocks: Table
    signals: Table  # their numbers, by controller


class Journal(NamedTuple):
    """What a change has put out of date, and what it takes to go back."""

    stale: Table  # [node]
    touched: Table  # the nodes computed again, in order; some more than once
    profiles: Table  # their former profiles, in that order
    losses: Table  # their former losses
    wave: Table  # room for the nodes that wait to be computed
    next_wave: Table
