"""Hand a job to the job server. Every job imports this, so it imports next to nothing."""

import marshal
import os
import socket

SERVER = "GREENBAND_JOB_SERVER"  # the path of its socket, or OFF
OFF = "off"
_KILLED = 128 + 9


def run_on_server(arguments: list[str]) -> int | None:
    """The job's exit code as a shell gives it, or None if no server took the job."""
    if (address := os.environ.get(SERVER, OFF)) == OFF:
        return None
    with socket.socket(socket.AF_UNIX) as server:
        try:
            server.connect(address)
            socket.send_fds(server, [b"\0"], [1, 2])
            server.sendall(marshal.dumps((arguments, os.getcwd(), dict(os.environ))))  # noqa: PTH109
            if not server.recv(1):
                return None
        except OSError:
            return None
        return (server.recv(1) or [_KILLED])[0]
