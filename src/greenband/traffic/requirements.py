"""What an agency asks of a plan, beyond little delay."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from greenband.corridor import Network, Step


class Demand(NamedTuple):
    """One of the steady demands that a plan must serve."""

    name: str
    street: Network
    share: float  # of the time for which the plan runs


@dataclass(frozen=True)
class Requirements:
    """Caps hold at every one of the demands, and name only movements that have traffic."""

    demands: tuple[Demand, ...]
    max_delay_s: Mapping[Step, float] = field(default_factory=dict)
    max_v_c: Mapping[Step, float] = field(default_factory=dict)
    held_signals: frozenset[str] = frozenset()  # whole controllers, which run as in the field
    held_greens_s: Mapping[Step, float] = field(default_factory=dict)  # of the movement's phase
