"""Hand a job to the job server. Every job imports this, so it imports next to nothing."""

import _socket  # `socket` takes as long to import as the rest of a short job
import marshal
import os
import sys

SERVER = "GREENBAND_JOB_SERVER"  # the path of its socket, or OFF
OFF = "off"
THEN = "--then"  # parts the arguments of one stage from those of the next
_KILLED = 128 + 9


def run_on_server(arguments: list[str]) -> int | None:
    """The job's exit code as a shell gives it, or None if no server took the job."""
    if (address := os.environ.get(SERVER, OFF)) == OFF:
        return None
    streams = b"".join(stream.to_bytes(4, sys.byteorder) for stream in (1, 2))
    server = _socket.socket(_socket.AF_UNIX)
    try:
        server.connect(address)
        server.sendmsg([b"\0"], [(_socket.SOL_SOCKET, _socket.SCM_RIGHTS, streams)])
        server.sendall(marshal.dumps((arguments, os.getcwd(), dict(os.environ))))  # noqa: PTH109
        taken = server.recv(1)
    except OSError:
        taken = b""
    try:
        return (server.recv(1) or [_KILLED])[0] if taken else None
    finally:
        server.close()
