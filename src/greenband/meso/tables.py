"""The arrays that the kernels work on. Each record holds its settings, then its state in a run.

A signal has four approaches and twelve movements, whether or not it has lanes for them, so
movement `m` arrives by approach `m // 3`. A range of rows includes `first_` and excludes `last_`.
"""

from typing import NamedTuple

import numpy as np

from greenband.traffic.flow.tables import Table

NONE = -1
PROTECTED, PERMITTED = range(2)  # a movement's two kinds of green
NEVER_S = 1e9


def _record(integers: str = "", numbers: str = "", flags: str = "", pairs: str = "") -> np.dtype:
    fields: list[tuple[str, str] | tuple[str, str, tuple[int]]] = []
    fields += [(name, "i8") for name in integers.split()]
    fields += [(name, "f8") for name in numbers.split()]
    fields += [(name, "f8", (2,)) for name in pairs.split()]
    fields += [(name, "?") for name in flags.split()]
    return np.dtype(fields, align=True)


APPROACH = _record(
    integers="random to_come",  # `to_come` are yet to enter by it, the first at `next_s`
    numbers="""
    joining_vps  fed_vps  staying_share  run_s  running_loss_s  left_share  through_share  next_s
    """,  # `staying_share` of what the signal before feeds it does not turn off mid-block
)

MOVEMENT = _record(
    integers="first_lane last_lane onward store first_rival last_rival",
    numbers="""
    headway_s  heavy_share  stop_loss_s  turn_loss_s  yellow_used_s  gap_s  yielding_headway_s
    red_from_s  period_s  delay_s  stops  served
    """,
    pairs="opens_s closes_s cleared_s phases_green",  # by kind of green
    flags="turns_left goes_on_red",
)

LANE = _record(
    # A bay is entered from its `trunk` lane, in which turners who cannot reach it are `held`.
    integers="trunk bay_veh head tail count held sneakers",
    numbers="next_s left_s sneaking_s",
)

# The lanes of a link that fill up together. `first_slot` begins its ring of times of leaving.
STORE = _record(integers="room_veh first_slot entered left", numbers="wave_s")

VEHICLE = _record(
    integers="movement onward behind random",
    numbers="due_s ready_s pace lost_s",  # at the stop line: unhindered, and as things stand
    flags="stored held",
)

SPARE = 0  # this row is no vehicle: `behind` it are rows left free, and `onward` is the last used

# What a phase's detectors see of one lane: from `reach_s` before a car is at the line, until
# `release_s` after it has crossed.
LOOP = _record(integers="lane", numbers="reach_s release_s", flags="calls extends locks")

SERVICE = _record(integers="movement kind")

# In running order, by controller, barrier, ring and position.
PHASE = _record(
    integers="key first_service last_service first_loop last_loop random",
    numbers="""
    start_s  green_s  min_green_s  max_green_s  yellow_s  clearance_s  passage_s
    walk_s  crossing_s  calls_ps
    began_s  ended_s  pressed_s
    """,
    flags="""
    coordinated  recalled  runs_to_maximum  dual_entry  fixed_force_off  walk_recall
    called  gapped_out  owed  green  beginning  ending
    """,
)

# One ring between two barriers.
RING = _record(
    integers="barrier first_phase last_phase phase ahead",
    numbers="earliest_end_s free_s max_from_s ready_s",
    flags="gapped_out",
)

CONTROLLER = _record(
    integers="first_ring last_ring first_phase last_phase barrier ring_from ring_to",
    numbers="cycle_s begins_s zero_s wake_s",  # its first barrier is programmed for `begins_s`
    flags="keeps_cycle late_yield simultaneous_gap past_yield changed",
)

DRIVERS = _record(
    numbers="""
    start_s  halt_s  least_stop_s  full_stop_s  pace_spread  headway_spread  sneakers  edge_loss_s
    """
)


class Roads(NamedTuple):
    approaches: Table
    movements: Table
    lanes: Table
    rivals: Table  # rows of (movement, lane) that a turn gives way to
    stores: Table
    slots: Table  # when each of the last vehicles left its store
    wakes_s: Table  # [lane] nothing can leave before then
    drivers: Table  # one record


class Cabinets(NamedTuple):
    controllers: Table
    rings: Table
    phases: Table
    services: Table
    loops: Table
