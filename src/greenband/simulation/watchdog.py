"""End a process whose controller hangs, even in compiled code. Only a study's jobs ask for it."""

import faulthandler
import signal
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

_ENABLED = ContextVar("watchdog", default=False)


@contextmanager
def watchdog() -> Iterator[None]:
    """Within it, a `time_limit` that runs out prints where the code was and ends the process."""
    faulthandler.register(signal.SIGALRM, chain=True)
    token = _ENABLED.set(True)
    try:
        yield
    finally:
        _ENABLED.reset(token)
        faulthandler.unregister(signal.SIGALRM)


@contextmanager
def time_limit(limit_s: int) -> Iterator[None]:
    if not _ENABLED.get():
        yield
        return
    signal.alarm(limit_s)
    try:
        yield
    finally:
        signal.alarm(0)
