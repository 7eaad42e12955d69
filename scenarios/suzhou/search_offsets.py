"""Write best-offsets.json: the current cycles and splits, with the offsets of least predicted cost.

The paper does not print the current offsets, and all 0 may be worse than those in the field.
"""

from dataclasses import replace
from itertools import product
from pathlib import Path

from greenband.corridor import Plan, Status
from greenband.inputs.scenario import load_scenario
from greenband.storage.records import write_record
from greenband.traffic.prediction import FlowModel

HERE = Path(__file__).parent


def best_offsets(corridor):
    """Shift a signal together with all after it, or alone, until no shift helps."""
    model = FlowModel(corridor)
    ids = [signal.id for signal in corridor.all_signals]
    timings = list(corridor.field_timing)
    groups = [group for i in range(1, len(ids)) for group in (ids[i:], [ids[i]])]
    cost, improved = model.predict(timings).cost, True
    while improved:
        improved = False
        for group, shift_s in product(groups, (-32, -16, -8, -4, -2, -1, 1, 2, 4, 8, 16, 32)):
            shifted = [
                replace(t, offset_s=(t.offset_s + shift_s) % t.cycle_s) if t.id in group else t
                for t in timings
            ]
            if (trial := model.predict(shifted).cost) < cost - 1e-3:
                timings, cost, improved = shifted, trial, True
    return tuple(timings)


if __name__ == "__main__":
    signals = best_offsets(load_scenario(HERE).corridor)
    write_record(HERE / "best-offsets.json", Plan("given", Status.HEURISTIC, signals=signals))
