"""Feed the readers damaged files: python -m tests.fuzz [READER...] [--seconds S | --inputs N]

Each input must be read, or refused with an InputError, within the caps on time and memory. The
same seed gives the same inputs. One input of each distinct fault is kept, and its path printed.
"""

import argparse
import io
import os
import resource
import signal
import sys
import time
import traceback
from collections import Counter
from contextlib import redirect_stderr, redirect_stdout
from itertools import count
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory, mkstemp

os.environ["OPENBLAS_NUM_THREADS"] = "1"  # each thread's buffer would count against the cap

from greenband.errors import InputError
from tests.fuzz.mutations import mutated
from tests.fuzz.readers import READERS

CAP_CPU_S = 10
CAP_BYTES = 1_000_000_000


class TooSlow(BaseException):
    """No reader can catch it."""


def _interrupt(*_):
    raise TooSlow(f"over {CAP_CPU_S} s of CPU")


def attempt(use):
    """ "read" or "refused". Anything else is raised."""
    signal.setitimer(signal.ITIMER_PROF, CAP_CPU_S)
    try:
        with redirect_stdout(io.StringIO()), redirect_stderr(io.StringIO()):
            use()
    except InputError as error:
        if isinstance(error.__cause__, MemoryError):
            raise error.__cause__ from None
        return "refused"
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "read"


def fuzz(reader, scratch, seed, inputs, seconds):
    samples, outcomes, faults, slowest_s = READERS[reader](scratch), Counter(), set(), 0
    for sample in samples:
        assert attempt(sample.use) == "read", sample.file
    end_s = time.process_time() + seconds
    for number in range(inputs) if inputs else count():
        if not inputs and time.process_time() > end_s:
            break
        random = Random(f"{reader} {seed} {number}")
        file, use = random.choice(samples)
        sound = file.read_bytes()
        file.write_bytes(damaged := mutated(sound, file.suffix, random))
        started_s = time.process_time()
        try:
            outcomes[attempt(use)] += 1
        except (Exception, TooSlow) as error:
            outcomes["faults"] += 1
            _report_once(error, faults, file.name, damaged)
        slowest_s = max(slowest_s, time.process_time() - started_s)
        file.write_bytes(sound)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    print(
        f"{reader}: {outcomes.total()} inputs, {outcomes['read']} read, "
        f"{outcomes['refused']} refused, {outcomes['faults']} faults; "
        f"the slowest took {slowest_s:.1f} s of CPU, and the process {peak_mb:.0f} MB"
    )
    return not faults


def _report_once(error, faults, name, damaged):
    raised = error.__context__ if isinstance(error, AssertionError) and error.__context__ else error
    frames = [f for f in traceback.extract_tb(raised.__traceback__) if "/greenband/" in f.filename]
    where = " < ".join(f"{Path(f.filename).name}:{f.lineno}" for f in frames[:-4:-1])
    if (fault := f"{type(error).__name__} at {where}") not in faults:
        faults.add(fault)
        descriptor, kept = mkstemp(prefix="fuzz-", suffix=f"-{name}")
        with os.fdopen(descriptor, "wb") as file:
            file.write(damaged)
        print(f"  {fault}: {str(error)[:300]!a}\n    {kept}")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("readers", nargs="*", help=f"of {', '.join(READERS)}; by default all")
    parser.add_argument("--seconds", type=float, default=180, help="of CPU, for each reader")
    parser.add_argument("--inputs", type=int, help="for each reader, in place of --seconds")
    parser.add_argument("--seed", type=int, default=1)
    asked = parser.parse_args()
    resource.setrlimit(resource.RLIMIT_DATA, (CAP_BYTES, CAP_BYTES))
    signal.signal(signal.SIGPROF, _interrupt)
    passed = []
    for reader in asked.readers or READERS:
        with TemporaryDirectory() as scratch:
            passed.append(fuzz(reader, Path(scratch), asked.seed, asked.inputs, asked.seconds))
    sys.exit(not all(passed))


if __name__ == "__main__":
    main()
