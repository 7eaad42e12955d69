"""A network laid out on paper, north up. Points are complex numbers, in inches."""

from cmath import phase
from collections.abc import Iterable, Sequence
from math import floor, log10, sqrt
from typing import Any

import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from numpy.typing import NDArray

from greenband.corridor import DriveOn, Link, Network
from greenband.corridor.geometry import HEADINGS, link_line, signal_points
from greenband.report.figures import GREY, INK, short

Line = Sequence[complex]

ROAD = "#d3d8dc"
POINTS_PER_IN = 72
_MARGIN_IN = 0.5
_LEAST_GAP_IN = 0.34
_LETTER_WIDTH = 0.6  # of the type's size
_AROUND = (1 + 1j, -1 + 1j, 1 - 1j, -1 - 1j, 1j, -1j, 1, -1)


class MapSheet:
    """The map is at most as tall as it is wide, and leaves `foot_in` below it for a key."""

    def __init__(self, network: Network, width_in: float, foot_in: float) -> None:
        self.network = network
        self.width_in = width_in
        self._metres = signal_points(network)
        at = np.array([self._metres[signal.id] for signal in network.all_signals])
        room_in = width_in - 2 * _MARGIN_IN
        self._in_per_m = room_in / max(np.ptp(at.real), np.ptp(at.imag), 100.0)
        at = at * self._in_per_m
        if network.places_m:
            at = _spread(at, min(_LEAST_GAP_IN, 0.4 * room_in / sqrt(len(at))))
        at = at - complex(at.real.min(), at.imag.min())
        at += complex((width_in - at.real.max()) / 2, _MARGIN_IN)
        self._at: NDArray[np.complex128] = at
        self.points = {s.id: complex(p) for s, p in zip(network.all_signals, at, strict=True)}
        apart_in = np.abs(at[:, None] - at) + np.diag(np.full(len(at), room_in))
        gap_in = float(np.median(apart_in.min(axis=1)))
        self.stub_in = min(0.3, max(0.14, 0.42 * gap_in))  # of a road that leaves the network
        self.radius_in = min(0.085, max(0.035, 0.17 * gap_in))  # of a signal's mark
        self._height_in = float(at.imag.max()) + _MARGIN_IN
        self._labels: list[tuple[complex, complex]] = []  # their centres and half sizes
        self.figure = Figure(figsize=(width_in, self._height_in + foot_in))
        self.axes = self.figure.add_axes((0, 0, 1, 1))
        self.axes.set(xlim=(0, width_in), ylim=(-foot_in, self._height_in))
        self.axes.set_axis_off()

    def road(self, link: Link) -> list[complex]:
        """Straight between known places, and with its bends on a schematic map."""
        start, end = self.points[link.upstream], self.points[link.downstream]
        bends_m = [] if self.network.places_m else link_line(self._metres, link)[1:-1]
        from_m = self._metres[link.upstream]
        return [start, *(start + (at_m - from_m) * self._in_per_m for at_m in bends_m), end]

    def aside(self, line: Line, by_in: float) -> list[complex]:
        """Moved to the side on which traffic keeps."""
        line = [at for index, at in enumerate(line) if not index or at != line[index - 1]]
        if len(line) < 2:
            return line
        kerb = -1j if self.network.drive_on == DriveOn.RIGHT else 1j
        legs = np.diff(line)
        normals = kerb * legs / np.abs(legs)
        before, after = np.append(normals[0], normals), np.append(normals, normals[-1])
        mitres = (before + after) / np.maximum(1 + (before * after.conj()).real, 0.5)
        return [complex(at) for at in line + by_in * mitres]

    def draw(self, lines: Iterable[Line], **look: Any) -> None:
        segments = [[(at.real, at.imag) for at in line] for line in lines]
        self.axes.add_collection(LineCollection(segments, capstyle="butt", **look))

    def draw_roads(self, width_pt: float) -> None:
        roads = [self.road(link) for link in self.network.links]
        linked = {(k.upstream, k.exit) for k in self.network.links}
        linked |= {(k.downstream, k.direction.opposite) for k in self.network.links}
        for signal in self.network.all_signals:
            at = self.points[signal.id]
            legs = {d.opposite for d in signal.approaches} | {m.exit for m in signal.streams}
            loose = sorted(leg for leg in legs if (signal.id, leg) not in linked)
            roads += [[at, at + HEADINGS[leg] * self.stub_in] for leg in loose]
        self.draw(roads, color=ROAD, linewidth=width_pt, zorder=1)

    def name_signals(self, signal_ids: Iterable[str], on_top: bool = False) -> None:
        """Each where it hides no signal and no earlier name, if there is such a place."""
        size_pt = 8 if self.radius_in > 0.08 else 6.5
        for signal_id in signal_ids:
            text, at = short(signal_id, 14), self.points[signal_id]
            half = complex(_LETTER_WIDTH * len(text) + 0.4, 1.3) * size_pt / POINTS_PER_IN / 2
            reach = half + (1 + 1j) * self.radius_in * 0.9
            beside = [
                at + complex(w.real * reach.real, w.imag * reach.imag)
                for w in self._sides(signal_id)
            ]
            places = [at] * (on_top and len(text) <= 6) + beside
            centre = next((p for p in places if self._is_free(p, half, at)), None)
            if centre is None:
                continue
            self._labels.append((centre, half))
            box = {"boxstyle": "round,pad=0.22", "facecolor": "white", "edgecolor": INK, "lw": 0.8}
            if centre != at:
                box = {"boxstyle": "round,pad=0.08", "facecolor": "#ffffffcc", "lw": 0}
            look: dict[str, Any] = {"ha": "center", "va": "center", "bbox": box, "zorder": 6}
            self.axes.text(centre.real, centre.imag, text, size=size_pt, **look)

    def draw_scale(self) -> None:
        most_m = 0.15 * self.width_in / self._in_per_m
        power = 10 ** floor(log10(most_m))
        length_m = max(step * power for step in (1, 2, 5) if step * power <= most_m)
        end_in = 0.1 + length_m * self._in_per_m
        self.draw([[0.1 - 0.04j, end_in - 0.04j]], color=GREY, linewidth=1.2)
        self.axes.text(end_in + 0.05, -0.04, f"{length_m:g} m", size=7, color=GREY, va="center")

    def _sides(self, signal_id: str) -> list[complex]:
        """Those that are farthest from its roads come first."""
        at, ends = self.points[signal_id], ((k.upstream, k.downstream) for k in self.network.links)
        roads = [
            self.points[i] - at
            for pair in ends
            if signal_id in pair
            for i in pair
            if i != signal_id
        ]
        roads += [-HEADINGS[way] for way in self.network.signal(signal_id).approaches]
        return sorted(_AROUND, key=lambda w: -round(min(abs(phase(r / w)) for r in roads), 1))

    def _is_free(self, centre: complex, half: complex, own: complex) -> bool:
        if not half.real <= centre.real <= self.width_in - half.real:
            return False
        gaps = self._at[self._at != own] - centre
        hidden = (abs(gaps.real) < half.real + self.radius_in) & (
            abs(gaps.imag) < half.imag + self.radius_in
        )
        return not hidden.any() and not any(
            abs((other - centre).real) < (half + size).real
            and abs((other - centre).imag) < (half + size).imag
            for other, size in self._labels
        )


def _spread(at: NDArray[np.complex128], gap_in: float) -> NDArray[np.complex128]:
    """Push apart the signals that would hide each other, as the junctions of one program do."""
    at = at + 1e-4 * np.exp(1j * np.arange(len(at)))  # some share one place
    for _ in range(40):
        between = at[:, None] - at
        apart_in = np.abs(between) + gap_in * np.eye(len(at))
        if apart_in.min() > 0.95 * gap_in:
            break
        at = at + 0.4 * (between / apart_in * np.maximum(0, gap_in - apart_in)).sum(axis=1)
    return np.asarray(at)
