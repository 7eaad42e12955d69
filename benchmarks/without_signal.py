"""A finished study's changes in delay, leaving out what is lost at one signal.

    python benchmarks/without_signal.py RESULTS_FOLDER SIGNAL

It shows how much of a gain is left where the baseline fails to serve that signal's counts.
"""

import argparse

import greenband
from greenband.metrics.statistics import estimate, paired_difference


def delay_elsewhere_s(run, signals):
    """The delay at every other signal, over all the vehicles of the run."""
    others = (found for found in run.movements if found.signal not in signals)
    return sum(found.vehicles * (found.delay_s_per_veh or 0) for found in others) / run.vehicles


def delays_elsewhere_s(case, signals):
    """By seed."""
    return {run.seed: delay_elsewhere_s(run.metrics, signals) for run in case.runs if run.metrics}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder")
    parser.add_argument("signal")
    arguments = parser.parse_args()
    results = greenband.read(arguments.folder).results
    groups = {}
    for case in results.cases:
        if own := delays_elsewhere_s(case, [arguments.signal]):
            ratio = f", direction ratio {case.direction_ratio:g}" if case.direction_ratio else ""
            title = f"{case.scenario} at demand {case.demand:g}{ratio}"
            groups.setdefault(title, {})[case.scheme] = own
    for title, delays_s in groups.items():
        print(title)
        for scheme, own in delays_s.items():
            mean = estimate(own.values())
            change = paired_difference(own, delays_s[results.baseline]).relative
            print(
                f"  {scheme}: {mean.mean:.1f} +- {mean.half_width:.1f} s a vehicle, "
                f"{change.mean:+.1%} +- {change.half_width:.1%} against {results.baseline}"
            )


if __name__ == "__main__":
    main()
