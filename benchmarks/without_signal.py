"""A finished study's changes in delay, leaving out what is lost at one signal.

    python benchmarks/without_signal.py RESULTS_FOLDER SIGNAL

It shows how much of a gain is left where the baseline fails to serve that signal's counts.
"""

import argparse
from itertools import chain

import greenband
from greenband.analysis.burden import delay_without
from greenband.analysis.ranking import rankings
from greenband.report.wording import level_phrase


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("folder")
    parser.add_argument("signal")
    arguments = parser.parse_args()
    elsewhere = delay_without([arguments.signal])
    for ranking in chain(*rankings(greenband.read(arguments.folder).results).values()):
        print(f"{ranking.scenario} at {level_phrase(ranking)}")
        for entry in ranking.measured:
            mean = elsewhere.estimate(entry.case)
            change = elsewhere.difference(entry.case, ranking.baseline.case).relative
            print(
                f"  {entry.scheme}: {mean.mean:.1f} +- {mean.half_width:.1f} s a vehicle, "
                f"{change.mean:+.1%} +- {change.half_width:.1%} against {ranking.baseline.scheme}"
            )


if __name__ == "__main__":
    main()
