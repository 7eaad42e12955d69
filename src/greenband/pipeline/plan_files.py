"""A plan as users take it away: checked, with its timing sheets and its programs for SUMO."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from greenband.checker import check_plan
from greenband.corridor import Corridor, Plan, Status
from greenband.pipeline.failure import PipelineError
from greenband.schemes.registry import make_plan, split_label

_VIOLATIONS_QUOTED = 3


def checked_plan(corridor: Corridor, scheme: str, options: Mapping[str, Any]) -> Plan:
    """A plan that the user gave runs as it is; a computed one must pass the checker.

    A held signal keeps the field's lesser faults, and the plan warns of them.
    """
    plan = make_plan(corridor, scheme, options)
    if plan.status == Status.INFEASIBLE or split_label(scheme)[0] == "given":
        return plan
    held = plan.details.get("agency", {}).get("held_signals", ())
    if violations := [
        v for v in check_plan(corridor, plan) if not (v.signal in held and v.can_run)
    ]:
        quoted = " ".join(map(str, violations[:_VIOLATIONS_QUOTED]))
        raise PipelineError(f"the checker found {len(violations)} fault(s) in the plan. {quoted}")
    return plan


def timing_sheets(plan_file: Path) -> tuple[Path, ...]:
    """As CSV and as XLSX."""
    return tuple(plan_file.with_name(f"{plan_file.stem}.timing.{kind}") for kind in ("csv", "xlsx"))


def companions(plan_file: Path) -> tuple[Path, ...]:
    """The timing sheets, and the SUMO additional file."""
    return (*timing_sheets(plan_file), plan_file.with_name(f"{plan_file.stem}.add.xml"))


def remove_companions(plan_file: Path) -> None:
    """Sheets must not outlive the plan they were made from."""
    for path in companions(plan_file):
        path.unlink(missing_ok=True)
