"""The CPU times of commands that run at once, for the benchmarks that give a ratio of two.

On a shared machine the same work can take twice the CPU time from one minute to the next.
Commands that take turns on one core meet the same conditions for as long as both run.
"""

import os
import subprocess
import sys
from contextlib import ExitStack
from tempfile import TemporaryFile
from typing import NamedTuple


class Cost(NamedTuple):
    cpu_s: float  # with that of every process that it started
    printed: str


def side_by_side(*commands) -> list[Cost]:
    core = {max(os.sched_getaffinity(0))}
    with ExitStack() as stack:
        logs = [stack.enter_context(TemporaryFile("w+")) for _ in commands]
        processes = [
            subprocess.Popen(
                list(map(str, command)),
                stdout=log,
                stderr=log,
                preexec_fn=lambda: os.sched_setaffinity(0, core),
            )
            for command, log in zip(commands, logs, strict=True)
        ]
        costs = []
        for process, log in zip(processes, logs, strict=True):
            _, status, used = os.wait4(process.pid, 0)
            process.returncode = os.waitstatus_to_exitcode(status)
            log.seek(0)
            costs.append(Cost(used.ru_utime + used.ru_stime, log.read()))
    for process, cost in zip(processes, costs, strict=True):
        if process.returncode:
            sys.exit(f"{' '.join(process.args)} failed:\n{cost.printed}")
    return costs
