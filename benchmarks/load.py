"""A class of thirty editing as fast as two workers answer, on loopback."""

import gzip
import itertools
import json
import time
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from http.client import HTTPConnection, HTTPException

import numpy as np
import psutil
from dash import Dash

from benchmarks.measure import Row, drag_edit, ms
from hxsim.web.factory import create_app
from tests.support.callbacks import CALLBACKS, envelope
from tests.support.servers import Server, gunicorn

CLIENTS = 30
_HEADERS = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}


@dataclass
class _Tally:
    latencies: list[float] = field(default_factory=list)
    failed: list[int] = field(default_factory=list)  # by client
    mixed_up: list[int] = field(default_factory=list)


def _edit_until(deadline: float, app: Dash, port: int, client: int, tally: _Tally) -> None:
    connection = HTTPConnection("127.0.0.1", port, timeout=20)
    for count in itertools.count():
        if (start := time.monotonic()) > deadline:
            return
        title = f"{client}x{count}"
        edit = drag_edit(count % 100 / 50) | {"link": f"title={title}"}
        try:
            body = json.dumps(envelope(app, "page-request", edit))
            connection.request("POST", CALLBACKS, body, _HEADERS)
            answer = gzip.decompress(connection.getresponse().read())
        except (OSError, HTTPException):
            tally.failed.append(client)
            connection.close()
            continue
        tally.latencies.append(time.monotonic() - start)
        if f"title={title}&".encode() not in answer[:200]:
            tally.mixed_up.append(client)


def _load(server: Server, seconds: float, *, kill: bool) -> tuple[_Tally, list[float]]:
    """The tally, and the workers' memory in MB a third of the way in and at the end."""
    app, tally, memory = create_app(), _Tally(), []
    deadline, master = time.monotonic() + seconds, psutil.Process(server.pid)
    with ThreadPoolExecutor(CLIENTS) as pool:
        clients = [
            pool.submit(_edit_until, deadline, app, server.port, client, tally)
            for client in range(CLIENTS)
        ]
        for share in (1 / 3, 2 / 3):
            time.sleep(seconds * share)
            memory.append(sum(worker.memory_info().rss for worker in master.children()) / 1e6)
            if kill and len(memory) == 1:
                master.children()[0].kill()
        for client in clients:
            client.result()
    return tally, memory


def rows() -> Iterator[Row]:
    with gunicorn() as server:
        tally, (early, late) = _load(server, 60, kill=False)
        yield Row(
            f"{CLIENTS} clients for 60 s",
            f"{len(tally.latencies) / 60:.0f} updates/s, p95 "
            f"{ms(float(np.percentile(tally.latencies, 95)))}, {len(tally.failed)} errors, "
            f"{len(tally.mixed_up)} mixed up, {early:.0f} → {late:.0f} MB",
            "no error, flat memory",
            not tally.failed and not tally.mixed_up and late < 1.05 * early,
        )
        tally, _ = _load(server, 9, kill=True)
        yield Row(
            "A worker killed under that load",
            f"{len(tally.failed)} of {len(tally.latencies) + len(tally.failed)} requests lost",
            "at most one per client",
            len(tally.failed) == len(set(tally.failed)) and not tally.mixed_up,
        )
