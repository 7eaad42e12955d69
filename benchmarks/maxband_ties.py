"""How MAXBAND's stops and delay on Huaide Road depend on which of its tied optima is run.

    python benchmarks/maxband_ties.py RESULTS_FOLDER [--streets huaide huaide-few-turns]

RESULTS_FOLDER holds the finished study ma2019-turning, whose MAXBAND plan centres the bands in each
green. A solver with no tie rule returns a corner, where a band touches one end of each green. For
each of the study's seeds this draws such a corner, with the same bands, and runs it.
"""

import argparse
from dataclasses import replace
from math import ceil, floor
from random import Random

import greenband
from greenband.analysis.measures import ARTERIAL_STOPS, BAND_SPEED_DELAY
from greenband.bands.windows import open_times_s
from greenband.evaluation import evaluate
from greenband.metrics.statistics import paired_difference
from greenband.results import Run
from greenband.simulation.window import Window

ROUNDING_S = 0.01  # of a stored plan's bands


def passages(plan):
    """Each stop line that a band crosses, with the band's clock time and width there."""
    for link in (link for band in plan.bands for link in band.links):
        yield link.upstream, link.start_s, link.width_s
        yield link.downstream, link.start_s + link.travel_s, link.width_s


def free_shifts_s(corridor, plan, timing):
    """The earliest and the latest whole-second shift of a signal that still holds its bands."""
    earliest, latest = [], []
    for step, front_s, width_s in passages(plan):
        if step.signal == timing.id:
            back_s = front_s + width_s
            ((opens_s, closes_s),) = open_times_s(corridor, timing, step.movement, front_s, back_s)
            earliest.append(ceil(back_s - closes_s - ROUNDING_S))
            latest.append(floor(front_s - opens_s + ROUNDING_S))
    assert max(earliest) <= 0 <= min(latest), f"{timing.id} does not hold its bands"
    return max(earliest), min(latest)


def corner(corridor, plan, seed):
    draw = Random(seed)

    def shifted(timing):
        shift_s = draw.choice(free_shifts_s(corridor, plan, timing))
        return replace(timing, offset_s=(timing.offset_s + shift_s) % timing.cycle_s)

    return replace(plan, signals=tuple(map(shifted, plan.signals)))


def print_change(name, case, reference):
    for measure in (ARTERIAL_STOPS, BAND_SPEED_DELAY):
        ours, theirs = measure.by_seed(case), measure.by_seed(reference)
        change = paired_difference(ours, theirs).relative
        each = [ours[seed] / theirs[seed] - 1 for seed in ours]
        print(
            f"{case.scenario}, {name}, {measure.label} against {reference.scheme}: "
            f"{change.mean:+.1%} ± {change.half_width:.1%} ({min(each):+.1%} to {max(each):+.1%})",
            flush=True,
        )


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder")
    parser.add_argument("--streets", nargs="+", default=["huaide", "huaide-few-turns"])
    arguments = parser.parse_args()
    results = greenband.read(arguments.folder).results
    window = Window(results.warmup_s, results.duration_s)
    for street in arguments.streets:
        cases = {case.scheme: case for case in results.cases if case.scenario == street}
        centred = cases["maxband"]
        corridor, plan = centred.corridor, centred.plan
        free_s = [free_shifts_s(corridor, plan, timing) for timing in plan.signals]
        print(f"{street}, free offset (s):", *(late - early for early, late in free_s))
        print_change("centred", centred, cases["pm-band"])
        runs = []
        for seed in (run.seed for run in centred.runs):
            drawn = corner(corridor, plan, seed)
            metrics = evaluate(corridor, drawn, window, seed, results.drivers)
            runs.append(Run(seed, "ok", metrics))
        print_change("corners", replace(centred, runs=tuple(runs)), cases["pm-band"])


if __name__ == "__main__":
    main()
