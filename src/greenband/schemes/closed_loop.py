"""All that a closed-loop scheme needs beside its policy: its options, its plan and its runtime."""

from dataclasses import replace
from math import inf
from pathlib import Path
from time import perf_counter
from typing import Literal, Self

from pydantic import Field

from greenband.control.free_running import (
    fixed_timings,
    free_controller,
    program_maxima,
    require_cycle,
)
from greenband.control.program_stages import runs_unchanged
from greenband.control.programmed import programmed_timings
from greenband.control.protocol import STEP_LIMIT_S, Roadside
from greenband.control.stages import Policy, SignalState, StageControl, StageRules
from greenband.corridor import Control, Network, Plan, SignalTiming, Status
from greenband.errors import InputError
from greenband.schemes.options import SchemeOptions
from greenband.storage.atomic import content_hash
from greenband.traffic.phasing import controller_groups
from greenband.traffic.splits import NoTimingError

__all__ = ["ClosedLoopOptions", "Roadside", "SignalState", "closed_loop_plan", "run_policy"]

_FILES = "file hashes"  # no option can have this name


class ClosedLoopOptions(SchemeOptions):
    order: Literal["acyclic", "cyclic"] = "acyclic"
    cycles: Literal["free", "scenario"] = "free"  # the latter keeps to the scenario's range
    max_wait_s: float = Field(default=180, ge=10, le=280)  # SUMO takes 300 s for a gridlock
    step_limit_s: int = Field(default=STEP_LIMIT_S, ge=1, le=86_400)  # of computing, in a study

    @classmethod
    def of(cls, plan: Plan) -> Self:
        """The options that the plan was made with. The files that they name must be unchanged."""
        assert plan.control is not None
        values = dict(plan.control.parameters)
        hashes = values.pop(_FILES, {})
        options = cls.model_validate(values)
        for name, now in _file_hashes(options).items():
            if hashes.get(name, now) != now:
                problem = f"it has changed since the plan of {plan.scheme} was made"
                raise InputError(str(getattr(options, name)), problem, "Make the plan again.")
        return options


def closed_loop_plan(name: str, network: Network, options: ClosedLoopOptions) -> Plan:
    """Every signal under the control of that name, which is the scheme's own.

    The plan holds the options and a hash of each file that they name, so that a change of either
    repeats the simulations. Its greens only show the phases, at their maxima.
    """
    made = uncoordinated_plan(name, network, network.cycle_s[1], options.cycles == "scenario")
    if made.status is Status.INFEASIBLE:
        return made
    paths = {key: str(value.resolve()) for key, value in options if isinstance(value, Path)}
    parameters = options.model_dump(mode="json") | paths | {_FILES: _file_hashes(options)}
    return replace(made, control=Control(name, parameters))


def run_policy(plan: Plan, roadside: Roadside, policy: Policy) -> StageControl:
    """What a closed-loop scheme's `start` returns."""
    assert plan.control is not None
    values = plan.control.parameters
    own = {key: values[key] for key in ClosedLoopOptions.model_fields if key in values}
    options = ClosedLoopOptions.model_validate(own)
    cycle_s = roadside.street.cycle_s if options.cycles == "scenario" else (0, inf)
    return StageControl(
        plan, roadside, policy, StageRules(options.order, options.max_wait_s, cycle_s)
    )


def uncoordinated_plan(name: str, network: Network, cycle_s: float, held: bool) -> Plan:
    """Free-running controllers and the network's own programs, with maxima that fill `cycle_s`."""
    started_s = perf_counter()
    timings: list[SignalTiming] = []
    zones, controllers, warnings = [], [], []
    programs = [program_maxima(network, program, cycle_s) for program in network.programs]
    for program, timing in zip(network.programs, programs, strict=True):
        timings += program.signal_timings(timing)
        zones.append(program.signals)
        if reason := runs_unchanged(program):
            warnings.append(f"Program {program.id} runs unchanged: {reason.rstrip('.')}.")
    try:
        for group in controller_groups(network):
            zones.append(tuple(phasing.signal.id for phasing in group))
            if controller := free_controller(network, group, cycle_s):
                require_cycle(controller, network.cycle_s[1] if held else inf)
                controllers.append(controller)
                timings += programmed_timings(network, controller)
            else:
                timings += fixed_timings(network, group)
                warnings.append(
                    f"Signal {' and '.join(zones[-1])} runs as fixed time: "
                    "its greens do not form rings and barriers."
                )
    except NoTimingError as error:
        return Plan(name, Status.INFEASIBLE, reason=str(error))
    by_signal = {timing.id: timing for timing in timings}
    return Plan(
        name,
        Status.HEURISTIC,
        solve_s=perf_counter() - started_s,
        zones=tuple(zones),
        signals=tuple(by_signal[signal.id] for signal in network.all_signals),
        details={"warnings": warnings} if warnings else {},
        controllers=tuple(controllers),
        programs=tuple(programs),
    )


def _file_hashes(options: SchemeOptions) -> dict[str, str]:
    hashes = {}
    for name, value in options:
        if isinstance(value, Path):
            try:
                hashes[name] = content_hash(value)
            except OSError as error:
                problem = f"cannot read ({error.strerror})"
                raise InputError(str(value), problem, "Check the path.") from error
    return hashes
