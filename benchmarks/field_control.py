"""Check the ring-barrier controller on three real streets.

    python benchmarks/field_control.py DATA greens   mean greens against the file's ActGreen
    python benchmarks/field_control.py DATA cost     the CPU that the controllers add to a run
    python benchmarks/field_control.py DATA unknowns delay under the settings that no file records

docs/synchro.md says where the files come from and how DATA is laid out.
"""

import argparse
import os
from collections import defaultdict
from contextlib import suppress
from dataclasses import replace
from multiprocessing import Pipe, get_context
from pathlib import Path
from statistics import fmean
from time import process_time

from real_streets import STREETS, imported_scenario

from greenband.evaluation import controllers_of, measure, prepared
from greenband.inputs.utdf.controllers import controller_of
from greenband.inputs.utdf.network import Network
from greenband.inputs.utdf.sections import read_utdf
from greenband.metrics.totals import Tally
from greenband.schemes.registry import make_plan
from greenband.simulation.layout import Layout
from greenband.simulation.run import simulate
from greenband.simulation.window import Window

WITHIN_S = 5


class WindowOver(Exception):  # noqa: N818
    """Nothing after the window is needed."""


def mean_greens_s(corridor, plan, window, seed):
    """By controller and phase. A cycle in which the phase is skipped counts as no green."""
    marks = []
    with prepared(corridor, window, seed) as inputs:
        cabinet, heads = controllers_of(inputs, plan)
        running = cabinet.controller.controllers

        def mark(_, now_s):
            if now_s in (window.warmup_s, window.end_s):
                marks.append({n: (c.cycles, c.green_s(now_s)) for n, c in running.items()})
            if now_s == window.end_s:
                raise WindowOver

        with suppress(WindowOver):
            simulate(inputs, plan, lambda *_: None, [mark, cabinet, heads])
    means_s = {}
    for timing in plan.controllers:
        (first, before), (last, after) = (found[timing.id] for found in marks)
        cycles = window.duration_s / timing.cycle_s if timing.keeps_cycle else last - first
        for number in (phase.number for phase in timing.phases):
            means_s[timing.id, number] = (after[number] - before[number]) / cycles
    return means_s


def greens(utdf, corridor, window, seed):
    """Over three seeds, under the peak 15 minutes' flows, which are those that Synchro loads."""
    corridor = corridor.at_peak_15_min()
    plan = make_plan(corridor, "given")
    runs = [mean_greens_s(corridor, plan, window, seed + later) for later in range(3)]
    close = 0
    for timing in plan.controllers:
        for number, phase in controller_of(utdf, timing.signals[0]).phases.items():
            mean_s = fmean(run[timing.id, int(number)] for run in runs)
            if abs(mean_s - phase.actuated_green_s) <= WITHIN_S:
                close += 1
            else:
                print(
                    f"  controller {timing.id}, phase {number}: {mean_s:.1f} s a cycle, "
                    f"ActGreen {phase.actuated_green_s:g} s"
                )
    phases = len(runs[0])
    print(f"{corridor.name}: {close} of {phases} phases ({close / phases:.1%}) within {WITHIN_S} s")


def cost(_, corridor, window, seed):
    """Against a run with no controllers or detectors that replays the same lights.

    The two share one core at the same time, so that whatever slows the machine slows both.
    """
    plan, layout = make_plan(corridor, "given"), Layout(corridor)
    junctions = [layout.junction(signal.id) for signal in corridor.all_signals]
    shown, changes = {}, defaultdict(list)

    def record(api, now_s):
        for junction in junctions:
            state = api.trafficlight.getRedYellowGreenState(junction)
            if shown.get(junction) != state:
                shown[junction] = state
                changes[now_s].append((junction, state))

    def replay(api, now_s):
        for change in changes.get(now_s, ()):
            api.trafficlight.setRedYellowGreenState(*change)

    def timed(own, hooks):
        tally, started_s = Tally(corridor, own, window), process_time()
        simulate(inputs, own, tally.add, hooks())
        return process_time() - started_s, tally.totals.cars.lost_s

    def beside(own, hooks):
        def work():
            os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
            sender.send(timed(own, hooks))

        receiver, sender = Pipe(duplex=False)
        get_context("fork").Process(target=work).start()
        return receiver

    with prepared(corridor, window, seed) as inputs:
        timed(plan, lambda: [*controllers_of(inputs, plan), record])
        controlled = beside(plan, lambda: controllers_of(inputs, plan))
        replayed = beside(make_plan(corridor, "given+fixed"), lambda: [replay])
        (with_s, lost_s), (without_s, replayed_s) = controlled.recv(), replayed.recv()
    assert lost_s == replayed_s, "the replay met other traffic"
    print(
        f"{corridor.name}: {with_s:.1f} s with controllers and {without_s:.1f} s without, "
        f"{with_s / without_s - 1:+.1%}"
    )


def unknowns(_, corridor, window, seed):
    """The import's locking calls and separate gap-outs, against the other choice of both."""
    plan = make_plan(corridor, "given")
    other = tuple(
        replace(
            timing,
            simultaneous_gap=True,
            detectors=tuple(replace(detector, locking=False) for detector in timing.detectors),
        )
        for timing in plan.controllers
    )
    with prepared(corridor, window, seed) as inputs:
        ours_s, other_s = (
            measure(inputs, own).delay_s_per_veh for own in (plan, replace(plan, controllers=other))
        )
    print(
        f"{corridor.name}: {ours_s:.1f} s a vehicle as imported, and {other_s:.1f} s with "
        f"non-locking calls and simultaneous gap-out ({other_s / ours_s - 1:+.1%})"
    )


WHAT = {"greens": greens, "cost": cost, "unknowns": unknowns}


def main():
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("data", type=Path)
    parser.add_argument("what", choices=WHAT)
    parser.add_argument("--streets", default=",".join(STREETS))
    parser.add_argument("--warmup", type=int, default=1200)
    parser.add_argument("--duration", type=int, default=3600)
    parser.add_argument("--seed", type=int, default=1)
    arguments = parser.parse_args()
    window = Window(arguments.warmup, arguments.duration)
    for name in arguments.streets.split(","):
        file, street = STREETS[name]
        utdf = read_utdf(arguments.data / file)
        corridor = imported_scenario(Network(utdf), street).corridor
        WHAT[arguments.what](utdf, corridor, window, arguments.seed)


if __name__ == "__main__":
    main()
