"""Give what was not counted the scenario's volume, rising and falling with the nearest counts."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from greenband.corridor import Corridor, Movement, Signal
from greenband.corridor.geometry import signal_points

Series = NDArray[np.float64]
_Flows = Mapping[str, Mapping[Movement, Series]]


def with_uncounted(
    corridor: Corridor, counted: _Flows, notes: list[str]
) -> dict[str, dict[Movement, tuple[float, ...]]]:
    flows_vph: dict[str, dict[Movement, tuple[float, ...]]] = {}
    for signal in corridor.all_signals:
        own, guide = counted.get(signal.id, {}), _nearest_counted(corridor, signal, counted)
        flows_vph[signal.id] = {}
        for movement, stream in signal.streams.items():
            flows = own.get(movement)
            if flows is None:
                flows = stream.volume_vph * _growth(corridor, guide, counted[guide.id], movement)
            flows_vph[signal.id][movement] = tuple(flows.round(3).tolist())
        assumed = [m for m in signal.streams if m not in own and signal.volume_vph(m)]
        if not own and not assumed:
            notes.append(f"Warning: signal {signal.id} has no counts, here or in the scenario.")
        elif assumed:
            subject = f"no counts of {', '.join(assumed)}" if own else "no counts"
            notes.append(
                f"Warning: signal {signal.id} has {subject}. The scenario's volumes are assumed, "
                f"rising and falling with the counts at {guide.id}."
            )
    return flows_vph


def _nearest_counted(corridor: Corridor, signal: Signal, counted: _Flows) -> Signal:
    """Along the main street or, in a grid, as the crow flies."""
    places_m: dict[str, complex] = dict(corridor.positions_m)
    places_m |= {branch.signal.id: places_m[branch.parent] for branch in corridor.branches}
    if not corridor.is_corridor:
        places_m = signal_points(corridor)
    return corridor.signal(
        min(counted, key=lambda s: (s != signal.id, abs(places_m[s] - places_m[signal.id]), s))
    )


def _growth(
    corridor: Corridor, guide: Signal, flows_vph: Mapping[Movement, Series], movement: Movement
) -> Series:
    """The guide's counts over its scenario volumes, in the movement's direction of the arterial.

    In a grid, that is the direction in which it arrives.
    """
    ways = {movement.approach, movement.exit}
    ways &= set(corridor.directions) if corridor.is_corridor else {movement.approach}
    alike = [m for m in flows_vph if ways & {m.approach, m.exit}]
    if not any(map(guide.volume_vph, alike)):
        alike = list(flows_vph)
    total_vph: Series = np.sum([flows_vph[m] for m in alike], axis=0)
    return total_vph / (sum(map(guide.volume_vph, alike)) or float(total_vph.max()) or 1.0)
