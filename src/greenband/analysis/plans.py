"""A plan's shape in a few numbers."""

from collections import defaultdict
from statistics import fmean

from greenband.corridor import Band, Plan
from greenband.results import Case


def cycles_s(plan: Plan) -> list[float]:
    """The distinct cycles, shortest first."""
    plans = [plan, *(period.plan for period in plan.schedule)]
    return sorted({timing.cycle_s for each in plans for timing in each.signals})


def cycles_run_s(case: Case) -> dict[str, float]:
    """Each signal's mean cycle as its lights showed it, over the seeds."""
    found = defaultdict(list)
    for signal in (signal for run in case.runs if run.metrics for signal in run.metrics.signals):
        if signal.mean_cycle_s:
            found[signal.signal].append(signal.mean_cycle_s)
    return {name: fmean(own_s) for name, own_s in found.items()}


def bands_of(plan: Plan, mode: str = "car") -> list[Band]:
    return [band for band in plan.bands if band.mode == mode and band.links]


def mean_band_s(plan: Plan, mode: str = "car") -> float | None:
    """The mean width over the links that have a band."""
    widths = [link.width_s for band in bands_of(plan, mode) for link in band.links]
    return sum(widths) / len(widths) if widths else None


def planned_stops(plan: Plan, mode: str = "car") -> int:
    """How many bands the plan ends at a red light."""
    return sum(band.links[-1].ends_in_stop for band in bands_of(plan, mode))
