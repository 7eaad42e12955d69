"""Start a study's local jobs as forks of one process that has already imported their code.

Most jobs work for less time than Python takes to import what they need. Each is still a process
of its own, which writes to its rule's log, dies alone, and ends when its rule's command does.
"""

import atexit
import gc
import marshal
import os
import select
import shutil
import signal
import socket
import subprocess
import sys
import traceback
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from tempfile import mkdtemp
from typing import NoReturn

from greenband.pipeline.job_client import OFF, SERVER
from greenband.pipeline.preload import preload

# A fork must have no other thread. Snakemake gives a job the same settings.
_ONE_THREAD = {f"{name}_NUM_THREADS": "1" for name in ("OMP", "OPENBLAS", "MKL")}
# SUMO runs faster on huge pages, and with more of its small freed blocks kept at hand.
MALLOC = {"GLIBC_TUNABLES": "glibc.malloc.hugetlb=1:glibc.malloc.tcache_count=2000"}

_Request = tuple[list[str], str, dict[str, str]]  # arguments, folder and environment


@contextmanager
def job_server(environment: Mapping[str, str]) -> Iterator[dict[str, str]]:
    """Yields the environment in which jobs find the server. Without one, they start as usual."""
    if sys.platform != "linux" or environment.get(SERVER) == OFF:
        yield {**environment, SERVER: OFF}
        return
    folder = mkdtemp(prefix="greenband-")  # which only this user can enter
    address = str(Path(folder, "jobs"))
    with socket.socket(socket.AF_UNIX) as listener:
        with suppress(OSError):  # a long TMPDIR: the server then ends at once
            listener.bind(address)
            listener.listen(socket.SOMAXCONN)
        server = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, str(listener.fileno()), folder],
            stdin=subprocess.PIPE,
            stdout=subprocess.DEVNULL,
            stderr=subprocess.DEVNULL,
            env={**MALLOC, **environment, **_ONE_THREAD},
            pass_fds=[listener.fileno()],
        )
    with server:
        yield {**environment, SERVER: address}


def _serve(listener: socket.socket) -> None:
    """Until standard input closes, as it does however the command that started us ends."""
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    while sys.stdin not in select.select([listener, sys.stdin], [], [])[0]:
        with listener.accept()[0] as client, suppress(EOFError, ConnectionError):
            streams = socket.recv_fds(client, 1, 2)[1]
            with client.makefile("rb") as file:
                request: _Request = marshal.load(file)
            with suppress(Exception):  # the job meets it again, and reports it
                preload(*request[0][:2])
            gc.freeze()  # or each fork's collector would copy every page
            if not os.fork():
                listener.close()
                _watch_over(client, request, streams)
            for stream in streams:
                os.close(stream)
        with suppress(ChildProcessError):
            while os.waitpid(-1, os.WNOHANG)[0]:
                pass
    listener.close()
    with suppress(ChildProcessError):
        while os.wait():
            pass


def _watch_over(client: socket.socket, request: _Request, streams: list[int]) -> NoReturn:
    """Tell the client how its job ended, and end the job if the client does."""
    try:
        client.sendall(b"\0")
        ended, running = os.pipe()
        if not (job := os.fork()):
            client.close()
            _run(request, streams)
        os.close(running)
        if ended not in select.select([client.fileno(), ended], [], [])[0]:
            os.kill(job, signal.SIGKILL)
        code = os.waitstatus_to_exitcode(os.waitpid(job, 0)[1])
        client.sendall(bytes([code if code >= 0 else 128 - code]))
    finally:
        os._exit(0)


def _run(request: _Request, streams: list[int]) -> NoReturn:
    arguments, folder, environment = request
    code = 1
    try:
        for target, stream in enumerate((os.open(os.devnull, os.O_RDONLY), *streams)):
            os.dup2(stream, target)
        os.chdir(folder)
        os.environ.update(environment)
        signal.signal(signal.SIGINT, signal.SIG_DFL)
        gc.enable()
        import_module("greenband.pipeline.job").main(arguments)
        code = 0
    except SystemExit as stop:
        print(stop, file=sys.stderr)
        code = stop.code if isinstance(stop.code, int) else 1
    except BaseException:
        traceback.print_exc()
    finally:
        atexit._run_exitfuncs()
        with suppress(OSError, ValueError):
            sys.stdout.flush()
            sys.stderr.flush()
        os._exit(code)


if __name__ == "__main__":
    gc.disable()
    try:
        _serve(socket.socket(fileno=int(sys.argv[1])))
    finally:
        shutil.rmtree(sys.argv[2], ignore_errors=True)
        os._exit(0)
