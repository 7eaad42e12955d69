"""Lower a band plan's delay while its bands keep a share of their width."""

from collections.abc import Iterator

import numpy as np

from greenband.corridor import Band, Green, Movement, Plan, SignalTiming
from greenband.search.bench import Bench
from greenband.search.controllers import RingController, StageController
from greenband.search.first_plan import first_plan
from greenband.search.least_delay import polished
from greenband.search.tables import GATE, KEPT_BAND, OFFSET
from greenband.traffic.flow.tables import MOVEMENT_INDEX, Table
from greenband.traffic.phasing import Phasing, Splits


def plan_keeping_bands(
    bench: Bench, band_plan: Plan, share: float, effort: float, half_cycles: bool
) -> Table:
    """The cycle and the bands' speeds stay. Each band keeps one width, inside its old place."""
    controllers = bench.controllers
    arterial = controllers.corridor.positions_m
    cycle_s = round(max(band_plan.timing(signal_id).cycle_s for signal_id in arterial))
    start = first_plan(bench, cycle_s, half_cycles)
    for number, controller in enumerate(controllers.all):
        if not any(name in arterial for name in controller.signals):
            continue
        if isinstance(controller, StageController):
            timing = next(each for each in band_plan.programs if each.id == controller.program.id)
            start[number] = controllers.staged_row(number, timing)
        elif isinstance(controller, RingController):
            group = controller.group
            timings = [band_plan.timing(phasing.signal.id) for phasing in group]
            splits = [_splits(*pair) for pair in zip(group, timings, strict=True)]
            lagging = [
                [key for key in phasing.reversible if _lags(phasing, timing, key)]
                for phasing, timing in zip(group, timings, strict=True)
            ]
            start[number] = controllers.row(number, splits, lagging)
            start[number, OFFSET] = timings[0].offset_s
    widths_s = [min(link.width_s for link in band.links) for band in band_plan.bands]
    gates = [
        (n, *gate)
        for n, band in enumerate(band_plan.bands)
        for gate in _gates(bench, band_plan, band)
    ]
    bench.layout = bench.layout._replace(
        gates=np.array(gates, GATE),
        bands=np.array([(width_s, share * width_s) for width_s in widths_s], KEPT_BAND),
    )
    return polished(bench, [start], effort)


def _phase_greens(phasing: Phasing, timing: SignalTiming) -> dict[Movement, Green]:
    return {
        phase.key: next(green for green in timing.greens[phase.protected[0]] if green.protected)
        for phase in phasing.phases
    }


def _splits(phasing: Phasing, timing: SignalTiming) -> Splits:
    phase_s = {key: green.split_s for key, green in _phase_greens(phasing, timing).items()}
    first_s, second_s = (
        sum(phase_s[phase.key] for ring in block[:1] for phase in ring) for block in phasing.blocks
    )
    return Splits(timing.cycle_s, first_s or timing.cycle_s - second_s, phase_s)


def _lags(phasing: Phasing, timing: SignalTiming, key: Movement) -> bool:
    greens = _phase_greens(phasing, timing)
    ring = next(ring for block in phasing.blocks for ring in block if ring[0].key == key)
    return greens[key].start_s > greens[ring[1].key].start_s


def _gates(bench: Bench, band_plan: Plan, band: Band) -> Iterator[tuple[int, int, float, float]]:
    corridor = bench.controllers.corridor
    numbers = {signal.id: number for number, signal in enumerate(corridor.all_signals)}
    for link in band.links:
        middle_s = link.start_s + link.width_s / 2
        onward_s = middle_s + link.travel_s - link.advance_s
        for step, at_s in ((link.upstream, middle_s), (link.downstream, onward_s)):
            green = band_plan.timing(step.signal).greens[step.movement][0]
            clearance_s = green.split_s - green.green_s if corridor.band_window == "split" else 0
            yield numbers[step.signal], MOVEMENT_INDEX[step.movement], at_s, clearance_s
