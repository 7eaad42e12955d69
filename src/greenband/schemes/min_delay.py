"""Least predicted delay: cycle, splits, left-turn order, offsets and zones, chosen together."""

from time import perf_counter

from pydantic import Field

from greenband.corridor import Corridor, Plan, Status
from greenband.schemes.options import SchemeOptions
from greenband.search.bench import Bench
from greenband.search.least_delay import least_delay_plan
from greenband.traffic.prediction import STOP_PENALTY_S, FlowModel
from greenband.traffic.splits import NoTimingError


class Options(SchemeOptions):
    stop_penalty_s: float = Field(STOP_PENALTY_S, ge=0, le=1000)  # the delay that a stop is worth
    zones: bool = True  # parts of the street may run different cycles
    half_cycles: bool = True
    effort: float = Field(1.0, gt=0, le=100)  # multiplies the number of moves tried
    search_seed: int = Field(0, ge=0)  # unrelated to the seeds of simulations


def plan(corridor: Corridor, options: Options) -> Plan:
    started_s = perf_counter()
    model = FlowModel(corridor, options.stop_penalty_s)
    bench = Bench(model, options.search_seed)
    try:
        best = least_delay_plan(bench, options.effort, options.zones, options.half_cycles)
    except NoTimingError as error:
        return Plan("min-delay", Status.INFEASIBLE, reason=str(error))
    timings = bench.controllers.timings(best)
    prediction = model.predict(timings)
    return Plan(
        "min-delay",
        Status.HEURISTIC,
        objective=round(prediction.cost, 4),
        solve_s=perf_counter() - started_s,
        zones=bench.controllers.zones(best),
        signals=timings,
        details={
            "predicted_delay_s_per_veh": round(prediction.delay_s_per_veh, 2),
            "predicted_stops_per_veh": round(prediction.stops_per_veh, 3),
        },
    )
