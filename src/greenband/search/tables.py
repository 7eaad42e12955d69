"""The arrays that the search works on.

A plan is a matrix of whole seconds with a row for each controller. Controllers are numbered
depth first, so those beyond any link form a range of rows.
"""

from typing import NamedTuple

import numpy as np

from greenband.traffic.flow.tables import Table

# Columns of a plan. Neighbours are coordinated when their ZONE is the same.
OFFSET, CYCLE, PERIOD, ZONE, BARRIER, FIRST_RING = range(6)
# From FIRST_RING on, each ring of two phases has its left phase's split and whether that lags.
SPLIT, LAGS, RING_COLUMNS = range(3)

CONTROLLER = np.dtype(
    [
        ("parent", "i8"),
        ("subtree_end", "i8"),
        ("first_ring", "i8"),
        ("last_ring", "i8"),
        ("first_service", "i8"),
        ("last_service", "i8"),
        ("least_block_s", "i8", (2,)),
    ]
)

RING = np.dtype([("block", "i8"), ("column", "i8"), ("least_s", "i8", (2,))])

# One green of one movement, and the phase that gives it.
SERVICE = np.dtype(
    [
        ("signal", "i8"),
        ("movement", "i8"),
        ("slot", "i8"),
        ("block", "i8"),  # NONE for a free turn
        ("column", "i8"),  # NONE if the phase has its ring to itself
        ("second", "i8"),  # 1 for the ring's second phase in leading order
        ("yellow_s", "i8"),
        ("clearance_s", "i8"),
        ("protected", "i8"),
        ("first_user", "i8"),  # the lane nodes that depend on it
        ("last_user", "i8"),
    ]
)

ROAD = np.dtype([("node", "i8"), ("upstream", "i8"), ("downstream", "i8")])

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
    controllers: Table
    rings: Table
    services: Table
    users: Table
    roads: Table  # approach nodes, with the controllers at both ends of their link
    owners: Table  # each signal's controller
    gates: Table
    bands: Table
    stop_penalty_s: float
    free_order: bool


class Journal(NamedTuple):
    """What a change has put out of date, and what it takes to go back."""

    stale: Table  # [node]
    touched: Table  # the nodes computed again, in order
    profiles: Table  # their former profiles, in that order
    losses: Table  # [entry, (delay, stops)]
