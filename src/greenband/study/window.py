"""The time that a study measures, and what a study cannot ask of an imported network."""

from collections.abc import Sequence

from greenband.corridor import Network
from greenband.errors import InputError
from greenband.study.spec import Place, StudySpec
from greenband.traffic.warmup import warmup_for


def window_of(spec: StudySpec, networks: Sequence[Network], place: Place) -> tuple[int, int]:
    """The warm-up and the duration. Imported networks by default measure all of their vehicles."""
    warmup_s, duration_s = warmup_for(spec.warmup_s, networks), spec.duration_s
    spans_s = {network.name: network.sumo.demand_s for network in networks if network.sumo}
    if all(network.sumo for network in networks):
        if "warmup_s" not in spec.model_fields_set:
            warmup_s = min(start_s for start_s, _ in spans_s.values())
        elif spec.warmup_s == "auto":
            warmup_s += max(start_s for start_s, _ in spans_s.values())
        if "duration_s" not in spec.model_fields_set:
            duration_s = max(end_s for _, end_s in spans_s.values()) - warmup_s
    for name, (start_s, end_s) in spans_s.items():
        if warmup_s >= end_s or warmup_s + duration_s <= start_s:
            problem = f"{name} has traffic from {start_s} to {end_s} s after its begin only"
            raise InputError(place("warmup_s"), problem, "Measure within that time.")
    return warmup_s, duration_s


def require_own_traffic(spec: StudySpec, network: Network, place: Place) -> None:
    if network.sumo and spec.direction_ratio:
        problem = f"{network.name} has its own SUMO routes, which stay as they are"
        raise InputError(place("direction_ratio"), problem, "Leave this out.")
    if network.sumo and spec.drivers != "own-speed":
        problem = f"{network.name} has its own SUMO vehicle types, which stay as they are"
        raise InputError(place("drivers"), problem, "Leave the drivers at own-speed.")
