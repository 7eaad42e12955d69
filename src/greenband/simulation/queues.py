"""Each movement's queue, from the odometers that a run records anyway.

It needs no detector, so it reaches back over any number of short edges.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from greenband.control.sensors import Queue
from greenband.corridor import Step
from greenband.simulation.trajectory import Course

Traffic = Iterable[tuple[Course, Sequence[float]]]  # each vehicle's course and odometer so far


def queues_of(traffic: Traffic, steps: Iterable[Step]) -> dict[Step, Queue]:
    found: dict[Step | None, list[tuple[float, float]]] = defaultdict(list)
    for course, odometer_m in traffic:
        at_m = odometer_m[-1] if odometer_m else 0.0
        if at_m < 0:  # SUMO is teleporting it
            continue
        for _, end_m, _, step in course.legs:
            if at_m <= end_m:
                if len(odometer_m) > 1 and odometer_m[-2] >= 0:
                    found[step].append((end_m - at_m, at_m - odometer_m[-2]))
                else:
                    found[step].append((end_m - at_m, _entry_speed_ms(course) if odometer_m else 0))
                break
    return {step: Queue(tuple(sorted(found[step]))) for step in steps}


def _entry_speed_ms(course: Course) -> float:
    """One reading gives no speed, and most vehicles enter at the limit."""
    marks = zip(course.free_flow_m, course.free_flow_s, strict=True)
    return next((at_m / at_s for at_m, at_s in marks if at_s > 0), 0.0)
