"""Is a plan safe and true to its street? Shares no code with the optimizers, only the types."""

from greenband.checker.bands import band_violations
from greenband.checker.controllers import settings_violations, without_called_crossings
from greenband.checker.programs import program_violations
from greenband.checker.signals import controller_violations, signal_violations
from greenband.checker.violation import Violation
from greenband.corridor import Corridor, Plan, Status
from greenband.corridor.mirror import on_either_side

__all__ = ["Violation", "check_plan"]


@on_either_side
def check_plan(corridor: Corridor, plan: Plan, crossings_on_call: bool = True) -> list[Violation]:
    """Everything wrong with the plan. An infeasible plan has no timings to fault.

    A split may be shorter than a crossing that its controller serves in full whenever it is called,
    unless `crossings_on_call` is false.
    """
    if plan.status is Status.INFEASIBLE:
        return []
    timed = [timing.id for timing in plan.signals]
    known = [signal.id for signal in corridor.all_signals]
    violations = [
        Violation("timing", signal_id, f"the plan times it {timed.count(signal_id)} times")
        for signal_id in known
        if timed.count(signal_id) != 1
    ]
    violations += [
        Violation("timing", signal_id, "the street has no such signal")
        for signal_id in timed
        if signal_id not in known
    ]
    if violations:
        return violations
    staged = {signal_id for program in corridor.programs for signal_id in program.signals}
    violations += program_violations(corridor, plan)
    for timing in (timing for timing in plan.signals if timing.id not in staged):
        signal = corridor.signal(timing.id)
        signal = without_called_crossings(signal, plan) if crossings_on_call else signal
        violations += signal_violations(signal, timing)
    if any(violation.kind == "timing" for violation in violations):
        return violations
    violations += controller_violations(corridor, plan)
    violations += settings_violations(corridor, plan)
    for band in plan.bands:
        violations += band_violations(corridor, plan, band)
    for period in plan.schedule:
        violations += check_plan(corridor, period.plan, crossings_on_call)
    return violations
