"""Least predicted delay: cycle, splits, left-turn order, offsets and zones, chosen together."""

from dataclasses import replace
from time import perf_counter
from typing import Literal

from pydantic import Field

from greenband.bands.measure import widest_bands
from greenband.bands.remeasure import PlannedBand, remeasure
from greenband.corridor import Corridor, Plan, Status
from greenband.schemes import maxband
from greenband.schemes.options import SchemeOptions
from greenband.search.bench import Bench
from greenband.search.kept_bands import plan_keeping_bands
from greenband.search.least_delay import least_delay_plan
from greenband.traffic.prediction import STOP_PENALTY_S, FlowModel
from greenband.traffic.splits import NoTimingError


class Options(SchemeOptions):
    stop_penalty_s: float = Field(STOP_PENALTY_S, ge=0, le=1000)  # the delay that a stop is worth
    zones: bool = True  # parts of the street may run different cycles
    half_cycles: bool = True
    keep_band_share: float = Field(0.0, ge=0, le=1)  # of each of MAXBAND's two bands
    effort: float = Field(1.0, gt=0, le=100)  # multiplies the number of moves tried
    search_seed: int = Field(0, ge=0)  # unrelated to the seeds of simulations
    # For `+actuated`: whether splits leave room for crossings that are seldom called.
    crossings: Literal["room", "on-call"] = "room"
    sumo_runs: int | None = Field(None, ge=0, le=1000)  # the most that may be spent on the plan


def plan_actuated(corridor: Corridor, options: Options) -> Plan:
    """Stage programs and kept bands are timed as for fixed time."""
    from greenband.schemes.for_controllers import tuned_plan

    started_s, tuned = perf_counter(), None
    if not (corridor.programs or corridor.sumo or options.keep_band_share):
        try:
            tuned = tuned_plan(corridor, options)
        except NoTimingError as error:
            return Plan("min-delay", Status.INFEASIBLE, reason=str(error))
    return replace(tuned, solve_s=perf_counter() - started_s) if tuned else plan(corridor, options)


def plan(corridor: Corridor, options: Options) -> Plan:
    started_s = perf_counter()
    model = FlowModel(corridor, options.stop_penalty_s)
    bench = Bench(model, options.search_seed)
    band_plan = None
    try:
        if options.keep_band_share:
            band_plan = maxband.plan(corridor, maxband.Options(ties="simple", buses=False))
            if band_plan.status == Status.INFEASIBLE:
                raise NoTimingError(f"There is no band to keep. {band_plan.reason}")
            best = plan_keeping_bands(
                bench, band_plan, options.keep_band_share, options.effort, options.half_cycles
            )
        else:
            best = least_delay_plan(bench, options.effort, options.zones, options.half_cycles)
    except NoTimingError as error:
        return Plan("min-delay", Status.INFEASIBLE, reason=str(error))
    solve_s = perf_counter() - started_s
    timings, zones = bench.controllers.timings(best), bench.controllers.zones(best)
    if band_plan and band_plan.bands:
        kept = [PlannedBand(band, uniform=True) for band in band_plan.bands]
        bands = remeasure(corridor, {timing.id: timing for timing in timings}, kept)
    else:
        bands = widest_bands(corridor, timings, zones)
    prediction = model.predict(timings)
    return Plan(
        "min-delay",
        Status.HEURISTIC,
        objective=round(prediction.cost, 4),
        solve_s=solve_s,
        zones=zones,
        signals=timings,
        bands=bands,
        programs=bench.controllers.program_timings(best),
        details={
            "predicted_delay_s_per_veh": round(prediction.delay_s_per_veh, 2),
            "predicted_stops_per_veh": round(prediction.stops_per_veh, 3),
        },
    )
