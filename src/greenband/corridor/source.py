"""Where an imported network's own SUMO files are, and how their roads are labelled."""

from collections.abc import Mapping
from dataclasses import dataclass

from greenband.corridor.movement import Step


@dataclass(frozen=True)
class EdgeTurn:
    """A way through a signal. A movement may have several, as a left turn with its U-turn."""

    from_edge: str
    to_edge: str
    step: Step
    lanes: tuple[str, ...]  # at the stop line


@dataclass(frozen=True)
class SumoSource:
    """A user's configuration, less whatever it would write.

    A run's clock, and so every plan's, starts at `begin_s` of SUMO's.
    """

    configuration: str  # or its network, if it has none
    options: Mapping[str, str]  # by SUMO's names
    files: Mapping[str, tuple[str, ...]]  # the options that name files, with whole paths
    digests: Mapping[str, str]  # of every file that SUMO reads, so that results follow them
    begin_s: float = 0.0
    demand_s: tuple[int, int] = (0, 0)  # on the run's clock, from its first departure to its last
    finds_routes: bool = False  # SUMO routes some vehicles itself, by the traffic of the moment
    turns: tuple[EdgeTurn, ...] = ()
    multiplier: float = 1.0  # on all demand but public transport
    free_program_id: str = "greenband"  # for new programs; none of its own has this id
    arguments: tuple[str, ...] = ()  # with which plain sumo runs it, but for its additional files
