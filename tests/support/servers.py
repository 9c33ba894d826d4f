"""Real servers on loopback."""

import os
import socket
import subprocess
import sys
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass
from http.client import HTTPConnection
from pathlib import Path
from typing import Any

from tests.support.waiting import until

ROOT = Path(__file__).parents[2]


@dataclass(frozen=True)
class Server:
    port: int
    pid: int

    @property
    def url(self) -> str:
        return f"http://127.0.0.1:{self.port}/"


def free_port() -> int:
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


def _answers(port: int) -> bool:
    connection = HTTPConnection("127.0.0.1", port, timeout=30)
    try:
        connection.request("GET", "/healthz")
        connection.getresponse().read()
    except OSError:
        return False
    finally:
        connection.close()
    return True


@contextmanager
def running(command: list[str], port: int, **options: Any) -> Iterator[Server]:
    with subprocess.Popen(command, **options) as process:
        try:
            until(lambda: process.poll() is not None or _answers(port))
            assert process.poll() is None, f"{command} did not start"
            yield Server(port, process.pid)
        finally:
            process.terminate()


def gunicorn(
    app: str = "app:server", port: int = 0, **environment: str
) -> AbstractContextManager[Server]:
    """With the project's configuration and two workers."""
    port = port or free_port()
    environment = {**os.environ, "PORT": str(port), "WEB_CONCURRENCY": "2", **environment}
    command = [sys.executable, "-m", "gunicorn", "--log-level=warning", "--graceful-timeout=1", app]
    return running(command, port, cwd=ROOT, env=environment)
