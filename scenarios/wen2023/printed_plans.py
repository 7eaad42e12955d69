"""Write the printed timings of Tables 6-8, completed by the rules in README.md."""

import json
from dataclasses import replace
from itertools import accumulate, pairwise
from pathlib import Path

from greenband.bands.models import zone_band
from greenband.bands.problem import Level, solve
from greenband.bands.shares import SplitTable
from greenband.bands.solver import Model, total
from greenband.bands.timing import Timing
from greenband.corridor import Movement, Plan, Status, Step
from greenband.inputs.scenario import load_scenario
from greenband.papers.registry import printed_values
from greenband.storage.records import to_json
from greenband.traffic.splits import whole_seconds

HERE = Path(__file__).parent


def queue_cycles(corridor, signal_id):
    return corridor.signal(signal_id).approaches[corridor.outbound].queue_clearance_cycles


def best_orders(corridor, zone, cycle_s, offsets_s):
    """The paper's model on the printed cycle and offsets: the widest bands, then leading lefts.

    The printed offsets give the printed bands only if they leave out the queue clearance time.
    """
    model = Model(60)
    timing = Timing(model, SplitTable(replace(corridor, cycle_s=(cycle_s, cycle_s))), zone)
    problem = zone_band(timing, zone, dict.fromkeys(corridor.directions, 1.0))
    starts = {s: timing.offsets.of(s) + timing.window(Step(s, Movement.EBT)).start for s in zone}
    for (a, b), offset_s in zip(pairwise(zone), offsets_s[1:], strict=True):
        queue = queue_cycles(corridor, b)
        miss = starts[b] - starts[a] + queue - offset_s / cycle_s - model.integer("cycles", -3, 3)
        model.require("printed offset", miss * cycle_s, -0.5, 0.5)
    leading = Level("leading", -total(timing.lags.values()))
    return timing, solve(replace(problem, levels=(*problem.levels, leading))).first.value


def printed_plan(corridor, printed, with_queues=False):
    """`with_queues` takes the queue clearance time off each offset, as the model does."""
    zones, signals = [], []
    rows = zip(printed["zones"], printed["cycles_s"], printed["offsets_s"], strict=True)
    for (first, last, printed_band, *_), cycle_s, offsets_s in rows:
        zones.append(tuple(str(number) for number in range(first, last + 1)))
        timing, band = best_orders(corridor, zones[-1], cycle_s, offsets_s)
        print(f"{printed['source']}, signals {first}-{last}: {band:.3f}, printed {printed_band}")
        if with_queues:
            queues = [0, *(queue_cycles(corridor, signal_id) for signal_id in zones[-1][1:])]
            offsets_s = [s - queue * cycle_s for s, queue in zip(offsets_s, queues, strict=True)]
        greens_at_s = map(round, accumulate(offsets_s))
        for signal_id, green_at_s in zip(zones[-1], greens_at_s, strict=True):
            phasing = timing.table.phasing(signal_id)
            (splits,) = whole_seconds([phasing], [timing.table.splits(signal_id, cycle_s)])
            own = phasing.timing(splits, timing.solved_lagging(signal_id))
            offset_s = (green_at_s - own.greens[Movement.EBT][0].start_s) % cycle_s
            signals.append(replace(own, offset_s=offset_s))
    return Plan("given", Status.HEURISTIC, zones=tuple(zones), signals=tuple(signals))


def a_line_a_signal(plan):
    content = json.loads(to_json(plan))
    head = json.dumps({key: content[key] for key in ("format", "scheme", "status", "zones")})
    signals = ",\n".join(map(json.dumps, content["signals"]))
    return f'{head[:-1]}, "signals": [\n{signals}\n]}}\n'


if __name__ == "__main__":
    street = load_scenario(HERE).corridor
    for table in printed_values("wen2023")["plans"].values():
        for ending, with_queues in (("", False), ("-queues", True)):
            path = HERE / f"{table['source'].lower().replace(' ', '')}{ending}.json"
            plan = printed_plan(street, table, with_queues)
            path.write_text(a_line_a_signal(plan), encoding="utf-8")
