"""Least predicted delay: cycle, splits, left-turn order, offsets and zones, chosen together."""

from dataclasses import replace
from functools import partial
from time import perf_counter
from typing import Literal

from pydantic import Field

from greenband.bands.measure import widest_bands
from greenband.bands.remeasure import PlannedBand, remeasure
from greenband.corridor import Corridor, Plan, Status
from greenband.errors import InputError
from greenband.schemes import maxband
from greenband.schemes.agency import with_account
from greenband.schemes.agency_options import AgencyOptions
from greenband.search.bench import Bench
from greenband.search.caps import plan_within_caps
from greenband.search.kept_bands import plan_keeping_bands
from greenband.search.least_delay import least_delay_plan
from greenband.search.with_trials import TrialSearch
from greenband.traffic.flow.tables import Table
from greenband.traffic.prediction import STOP_PENALTY_S, FlowModel
from greenband.traffic.requirements import Requirements
from greenband.traffic.splits import NoTimingError

SUMO_RUNS, SUMO_TRIPS = 32, 160_000  # the default budget on an imported network: whichever is less
_FEWEST_TO_CHOOSE = 6  # of runs


class Options(AgencyOptions):
    stop_penalty_s: float = Field(STOP_PENALTY_S, ge=0, le=1000)  # the delay that a stop is worth
    zones: bool = True  # parts of the street may run different cycles
    half_cycles: bool = True
    keep_band_share: float = Field(0.0, ge=0, le=1)  # of each of MAXBAND's two bands
    effort: float = Field(1.0, gt=0, le=100)  # multiplies the number of moves tried
    search_seed: int = Field(0, ge=0)  # unrelated to the seeds of simulations
    # For `+actuated`: whether splits leave room for crossings that are seldom called.
    crossings: Literal["room", "on-call"] = "room"
    sumo_runs: int | None = Field(None, ge=0, le=1000)  # the most that may be spent on the plan

    def requirements(self, street: Corridor) -> Requirements:
        found = super().requirements(street)
        if self.keep_band_share and found.held_signals:
            problem = "a band plan retimes every signal, so none can be held whole"
            raise InputError("options hold and keep_band_share", problem, "Remove one of them.")
        return found


def plan_actuated(corridor: Corridor, options: Options) -> Plan:
    """Stage programs and kept bands are timed as for fixed time."""
    as_fixed = corridor.programs or corridor.sumo or options.keep_band_share
    return with_account(_searched_plan if as_fixed else _tuned_plan, corridor, options)


def _tuned_plan(corridor: Corridor, options: Options) -> Plan:
    from greenband.schemes.for_controllers import tuned_plan

    started_s = perf_counter()
    try:
        tuned = tuned_plan(corridor, options, partial(_searched_plan, corridor, options))
    except NoTimingError as error:
        return Plan("min-delay", Status.INFEASIBLE, reason=str(error))
    return replace(tuned, solve_s=perf_counter() - started_s)


def plan(corridor: Corridor, options: Options) -> Plan:
    if corridor.sumo and "stop_penalty_s" not in options.model_fields_set:
        # The runs of SUMO put right the model's delay, but not its stops.
        options = options.model_copy(update={"stop_penalty_s": 0.0})
    return with_account(_searched_plan, corridor, options)


def _searched_plan(corridor: Corridor, options: Options) -> Plan:
    started_s, asked = perf_counter(), options.requirements(corridor)
    corridor = asked.with_held_greens(corridor)
    model = FlowModel(corridor, options.stop_penalty_s, demands=asked.demands)
    bench = Bench(model, options.search_seed, asked.held_timings(corridor))
    band_plan = None
    try:
        if options.keep_band_share:
            band_plan = maxband.plan(corridor, maxband.Options(ties="simple", buses=False))
            if band_plan.status == Status.INFEASIBLE:
                raise NoTimingError(f"There is no band to keep. {band_plan.reason}")
            kept_band = (band_plan, options.keep_band_share)
            search = partial(plan_keeping_bands, bench, *kept_band, options.effort)
        else:
            search = partial(least_delay_plan, bench, options.effort, options.zones)
        search = partial(search, options.half_cycles)
        best, details = _after_trials(corridor, options, asked, bench)
        if best is None:
            best = plan_within_caps(bench, asked, search, options.effort)
    except NoTimingError as error:
        return Plan("min-delay", Status.INFEASIBLE, reason=str(error))
    solve_s = perf_counter() - started_s
    timings, zones = bench.controllers.timings(best), bench.controllers.zones(best)
    if band_plan and band_plan.bands:
        kept = [PlannedBand(band, uniform=True) for band in band_plan.bands]
        bands = remeasure(corridor, {timing.id: timing for timing in timings}, kept)
    else:
        bands = widest_bands(corridor, timings, zones)
    if details:  # as `predict` gives it, without what the trials taught
        model = FlowModel(corridor, options.stop_penalty_s, demands=asked.demands)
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
            **details,
        },
    )


def _after_trials(
    network: Corridor, options: Options, asked: Requirements, bench: Bench
) -> tuple[Table | None, dict[str, float]]:
    """The best plan that SUMO ran on an imported network, and details of the runs.

    The runs know nothing of caps, other demands or bands. If those are asked for, or the runs are
    very few, they give no plan, and only fit the model of `bench`.
    """
    if network.sumo is None or len(bench.controllers.held) == len(bench.controllers.all):
        return None, {}
    from greenband.schemes.trials import TRIAL_SEED
    from greenband.simulation.imported.trials import TrialRuns

    model, runs = FlowModel(network, options.stop_penalty_s), options.sumo_runs
    if runs is None:
        vehicles = model.entering_vps * (network.sumo.demand_s[1] - network.sumo.demand_s[0])
        runs = min(SUMO_RUNS, int(SUMO_TRIPS / max(1.0, vehicles)))
    if runs == 0 or len(model.network.nodes) == 0:
        return None, {}
    sumo = TrialRuns(network)
    trials = TrialSearch(
        Bench(model, options.search_seed, asked.held_timings(network)),
        lambda programs, number: sumo.run(programs, TRIAL_SEED - number),
        options.effort,
        options.zones,
        options.half_cycles,
    )
    best = trials.best(runs)
    more = asked.caps or options.keep_band_share or any(demand.name for demand in asked.demands)
    if more or runs < _FEWEST_TO_CHOOSE:
        trials.teach(bench)
        return None, {"sumo_runs": runs}
    return best.plan, {"sumo_runs": runs, "trial_delay_s_per_veh": round(best.delay_s_per_veh, 2)}
