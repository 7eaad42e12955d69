"""Cut the arterial into zones before any timing: by a rule on each link, or as the user says."""

from collections.abc import Callable, Sequence

from greenband.bands.flows import platoon_vph
from greenband.corridor import Corridor
from greenband.errors import InputError, did_you_mean

Zone = tuple[str, ...]
_PLACE = "scheme option zones"


def uncuttable(corridor: Corridor) -> set[int]:
    """The links, by their first signal's index, that lie between signals of one controller."""
    index_of = {signal.id: index for index, signal in enumerate(corridor.signals)}
    places: dict[str, list[int]] = {}
    for signal in corridor.signals:
        if signal.controller is not None:
            places.setdefault(signal.controller, []).append(index_of[signal.id])
    return {link for found in places.values() for link in range(min(found), max(found))}


def coupling_index(corridor: Corridor, link: int) -> float:
    """q* arriving at both ends, in 1000 veh/h, over the square of the length in km."""
    first, second = corridor.signals[link : link + 2]
    outbound_vph = platoon_vph(corridor, corridor.main_step(second.id, corridor.outbound))
    inbound_vph = platoon_vph(corridor, corridor.main_step(first.id, corridor.inbound))
    return (outbound_vph + inbound_vph) / 1000 / (corridor.distances_m[link] / 1000) ** 2


def cut_where(corridor: Corridor, is_weak: Callable[[int], bool]) -> list[Zone]:
    kept = uncuttable(corridor)
    zones = [[corridor.signals[0].id]]
    for link, signal in enumerate(corridor.signals[1:]):
        if link not in kept and is_weak(link):
            zones.append([])
        zones[-1].append(signal.id)
    return [tuple(zone) for zone in zones]


def listed_zones(corridor: Corridor, listed: Sequence[str | Sequence[str]]) -> list[Zone]:
    """Each zone is a list of its signals, one signal, or "first-last"."""
    if len(corridor.arterials) > 1:
        problem = "a list of zones cuts one street, and several corridors get bands"
        raise InputError(_PLACE, problem, "Name one in the option corridors, or remove the list.")
    ids = [signal.id for signal in corridor.signals]
    zones = [_zone(ids, entry) for entry in listed]
    named = [signal_id for zone in zones for signal_id in zone]
    if named != ids:
        first = next(i for i in range(len(ids) + 1) if named[i : i + 1] != ids[i : i + 1])
        problem = (
            f"signal {ids[first]} is missing or out of order"
            if first < len(ids)
            else f"signal {named[first]} appears twice"
        )
        raise InputError(_PLACE, problem, "Name every signal once, in the table's order.")
    kept = uncuttable(corridor)
    for zone in zones[:-1]:
        if ids.index(zone[-1]) in kept:
            problem = f"the cut after signal {zone[-1]} parts signals that share a controller"
            raise InputError(_PLACE, problem, "Put them in one zone.")
    return zones


def _zone(ids: list[str], entry: str | Sequence[str]) -> Zone:
    if isinstance(entry, str) and entry not in ids:
        for at in (index for index, character in enumerate(entry) if character == "-"):
            first, last = entry[:at].strip(), entry[at + 1 :].strip()
            if first in ids and last in ids[ids.index(first) :]:
                return tuple(ids[ids.index(first) : ids.index(last) + 1])
    zone = (entry,) if isinstance(entry, str) else tuple(entry)
    if not zone:
        raise InputError(_PLACE, "a zone is empty", "Remove it.")
    for signal_id in zone:
        if signal_id not in ids:
            problem = f"'{signal_id}' is neither a signal nor a range such as '{ids[0]}-{ids[-1]}'"
            raise InputError(_PLACE, problem, did_you_mean(signal_id, ids))
    return zone
