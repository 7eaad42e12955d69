"""How long a street takes to fill with traffic."""

from collections.abc import Iterable
from math import ceil
from typing import Literal

from greenband.corridor import KMH_PER_MS, Corridor, Link, Step
from greenband.corridor.geometry import longest_drive

_NEGLIGIBLE_SHARE = 0.02  # of the measured time


def filling_s(corridor: Corridor) -> int:
    """A warm-up in whole minutes that does not depend on the plan.

    It is the longest drive at the speed limits, with a sixth of the middle cycle lost at each
    signal, and then the longest cycle, in which the last queues form. Across a grid, the drive
    takes the quickest way between the two signals that are farthest apart.
    """
    wait_s = sum(corridor.cycle_s) / 2 / 6

    def drive_s(link: Link) -> float:
        return link.length_m * KMH_PER_MS / link.speed_limit_kmh + wait_s

    ways_s = dict.fromkeys((*corridor.directions, None), 0.0)
    branch_s = 0.0
    for link in corridor.links:
        if corridor.is_arterial(link):
            ways_s[corridor.way_of(Step(link.downstream, link.direction.through))] += drive_s(link)
        else:
            branch_s = max(branch_s, drive_s(link))
    across_s = max(ways_s.values()) + branch_s
    if not corridor.is_corridor:
        across_s = longest_drive(corridor, drive_s)
    return 60 * ceil((across_s + wait_s + corridor.cycle_s[1]) / 60)


def warmup_for(asked: int | Literal["auto"], corridors: Iterable[Corridor]) -> int:
    return max(map(filling_s, corridors)) if asked == "auto" else asked


def warmup_warnings(corridor: Corridor, warmup_s: int, duration_s: int) -> tuple[str, ...]:
    """A whole day may well start on an empty street, and an imported scenario does by design."""
    if corridor.sumo:
        start_s, end_s = corridor.sumo.demand_s
        empty_s = max(0, start_s - warmup_s) + max(0, warmup_s + duration_s - end_s)
        if empty_s <= _NEGLIGIBLE_SHARE * duration_s:
            return ()
        return (
            f"Warning: its traffic runs from {start_s} to {end_s} s, which is less than the time "
            "measured, so flows may come out low. Leave the warm-up and the duration out.",
        )
    needed_s = filling_s(corridor)
    if needed_s - warmup_s <= _NEGLIGIBLE_SHARE * duration_s:
        return ()
    return (
        f"Warning: the street takes about {needed_s} s to fill, and the warm-up is {warmup_s} s, "
        "so flows and delays may come out low. Set the warm-up to auto.",
    )
