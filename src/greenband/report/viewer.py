"""The data behind the live time-space diagram, thinned to fit in the page."""

import json
from base64 import b64encode
from collections.abc import Sequence
from math import ceil
from typing import Any

import numpy as np

from greenband.analysis.ranking import Entry, Ranking
from greenband.report.diagram import COLOURS
from greenband.report.document import Viewer
from greenband.report.network_sections import streets_to_draw
from greenband.report.timespace import (
    Course,
    Trail,
    courses,
    paths,
    point_count,
    thinned,
    time_span_s,
    zone_groups,
)
from greenband.report.wording import level_label, marks, one_line

MOST_STREETS = 12
GEOMETRY_BYTES = 1_200_000
TRAIL_BYTES = 2_800_000
_STEP_M = 0.5  # positions are rounded to this
_LONGEST_STEP = 127  # seven bits; the eighth says whether the vehicle is in band
_TRAIL_OVERHEAD_BYTES = 20


def viewer(rankings: Sequence[Ranking]) -> Viewer | None:
    """Plans nearest to the scenario's own demand come first, and stay if not all fit."""
    shown: list[tuple[dict[str, Any], list[Course]]] = []
    spent = left_out = 0
    for ranking in sorted(rankings, key=lambda ranking: ranking.remoteness):
        along = paths(ranking.corridor, streets_to_draw(ranking)[:MOST_STREETS])
        for entry in ranking.entries:
            if spent > GEOMETRY_BYTES:
                left_out += bool(entry.case.plan and entry.case.plan.signals)
            elif drawn := courses(entry.case, along):
                shown.append((_case(ranking, entry, drawn), drawn))
                spent += len(_json(shown[-1][0]))
    if not shown:
        return None
    for content, drawn in shown:
        needed = sum(4 / 3 * point_count(c) + _TRAIL_OVERHEAD_BYTES * len(c.trails) for c in drawn)
        content["keepEvery"] = keep_every = max(1, ceil(needed * len(shown) / TRAIL_BYTES))
        for target, course in zip(content["courses"], drawn, strict=True):
            target["trails"] = [_trail(t, course.path.sign) for t in thinned(course, keep_every)]
    cases = [content for content, _ in shown]
    return Viewer(
        _json({"colours": COLOURS, "stepM": _STEP_M, "leftOut": left_out, "cases": cases})
    )


def _json(content: object) -> str:
    """Safe inside a script element, which only "<" can end."""
    return json.dumps(content, separators=(",", ":")).replace("<", "\\u003c")


def _case(ranking: Ranking, entry: Entry, drawn: list[Course]) -> dict[str, Any]:
    return {
        "scenario": one_line(ranking.scenario),
        "scheme": one_line(entry.scheme),
        "marks": marks(entry),
        "demand": level_label(ranking),
        "span": time_span_s(entry.case),
        "courses": [_course(course) for course in drawn],
    }


def _course(course: Course) -> dict[str, Any]:
    return {
        "name": one_line(course.path.name),
        "route": course.path.is_route,
        "street": one_line(course.path.street),
        "sign": course.path.sign,
        "scales": [round(abs(scale), 4) for scale in course.path.scales],
        "zones": zone_groups(course),
        "lines": [
            {
                "id": one_line(line.step.signal),
                "move": line.step.movement,
                "at": round(line.position_m, 1),
                "cycle": line.repeat_s,
                "greens": line.greens
                and [_rounded(g.start_s, g.green_s, g.yellow_s) for g in line.greens],
            }
            for line in course.stop_lines
        ],
        "strips": [
            {
                "front": [_rounded(*corner) for corner in strip.front],
                "width": round(strip.width_s, 2),
                "cycle": strip.cycle_s,
                "bus": int(strip.bus),
                "stop": int(strip.ends_in_stop),
            }
            for strip in course.strips
        ],
    }


def _rounded(*values: float) -> list[float]:
    return [round(value, 2) for value in values]


def _trail(trail: Trail, sign: int) -> list[object]:
    """Start time, start position in steps, 1 for a bus, and a byte for each second after."""
    steps = np.maximum.accumulate(np.rint(sign * trail.positions_m / _STEP_M).astype(int))
    moves = np.minimum(np.diff(steps), _LONGEST_STEP)
    packed = (2 * moves + trail.in_band[:-1]).astype(np.uint8)
    return [trail.start_s, sign * int(steps[0]), int(trail.bus), b64encode(packed.data).decode()]
