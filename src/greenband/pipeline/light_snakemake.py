"""`python -m snakemake`, with less time spent on starting, and on waiting for a study's jobs."""

import gc
import sys
from contextlib import suppress
from importlib import import_module
from threading import Thread
from time import monotonic
from types import ModuleType
from typing import Any


def import_on_first_use(name: str) -> None:
    """importlib's LazyLoader would not do: a plain `import name` sets it off."""
    stand_in = ModuleType(name)

    def load(attribute: str) -> Any:
        if attribute == "__file__":  # `inspect` asks this of every module
            raise AttributeError(attribute)
        if sys.modules.get(name) is stand_in:
            del sys.modules[name]
        return getattr(import_module(name), attribute)

    vars(stand_in)["__getattr__"] = load
    sys.modules.setdefault(name, stand_in)


def stop_without_deadlock(scheduler: Any) -> None:
    """Snakemake's handler of SIGTERM takes a lock that the thread it interrupts may be holding."""
    stop = scheduler.exit_gracefully

    def stop_from_another_thread(*arguments: Any) -> None:
        Thread(target=stop, args=arguments, daemon=True).start()

    scheduler.exit_gracefully = stop_from_another_thread


def keep_one_timer(scheduler: Any) -> None:
    """Each time it wakes, Snakemake sets a timer to wake again, and each job's end wakes it.

    So every finished job would add a wake-up a second, and a long study would get ever slower.
    """
    set_timer = scheduler._schedule_reevalutation
    due = 0.0

    def set_unless_set(self: Any, delay: float) -> None:
        nonlocal due
        if (now := monotonic()) >= due:
            due = now + delay
            set_timer(self, delay)

    scheduler._schedule_reevalutation = set_unless_set


if __name__ == "__main__":
    gc.disable()  # imports leave no garbage; `snakefile.open_study` turns it on again
    import_on_first_use("requests")  # which only a remote file needs
    cli = import_module("snakemake.cli")
    for mend in (stop_without_deadlock, keep_one_timer):
        with suppress(ImportError, AttributeError):  # another version may have moved it
            mend(import_module("snakemake.scheduling.job_scheduler").JobScheduler)
    cli.main()
