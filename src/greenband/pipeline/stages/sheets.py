"""Timing sheets and the SUMO additional file, beside their plan."""

from dataclasses import dataclass
from pathlib import Path

from greenband.corridor import Corridor, Plan, Status
from greenband.exports.timing_sheet import write_timing_csv, write_timing_xlsx
from greenband.pipeline.plan_files import companions
from greenband.simulation.programs import write_programs
from greenband.simulation.schedule_programs import write_schedule_programs
from greenband.storage.records import read_record, write_record


@dataclass(frozen=True)
class Sheets:
    """The rule's output is this list, since an infeasible plan has no sheets."""

    files: tuple[Path, ...]


def write_companions(corridor: Corridor, plan: Plan, plan_file: Path) -> tuple[Path, ...]:
    if plan.status == Status.INFEASIBLE:
        return ()
    programs = write_schedule_programs if plan.control_name == "plan-changes" else write_programs
    writers = (write_timing_csv, write_timing_xlsx, programs)
    for write, path in zip(writers, companions(plan_file), strict=True):
        write(corridor, plan, path)
    return companions(plan_file)


def run(output: Path, corridor: Path, plan: Path) -> None:
    files = write_companions(read_record(corridor, Corridor), read_record(plan, Plan), plan)
    write_record(output, Sheets(files))
