"""The largest requests allowed, each on a fresh worker so that its peak memory is its own."""

import base64
import json
import re
from collections.abc import Iterator
from pathlib import Path
from urllib.request import Request, urlopen

import numpy as np
import psutil
from scipy.signal import lfilter

from benchmarks.measure import Row, seconds
from hxsim.web.factory import create_app
from tests.support.callbacks import CALLBACKS, envelope
from tests.support.servers import gunicorn


def _link(samples: int) -> str:
    rules = ("aggressive", "moderate", "simc", "amigo", "ziegler-nichols", "cohen-coon")
    tunings = "".join(f"&c={rule},aw:hold" for rule in rules)
    shown = "show=pv,co,coi,delayed,cop,open&tab=robustness"
    return f"duration={samples}&band=50&noise=0.1&load=9:1&{shown}{tunings}"


def _trend(rows: int) -> dict[str, object]:
    """Dated rows of a random CO, the slowest kind to read and to fit."""
    random = np.random.default_rng(0)
    co = random.uniform(30, 60, rows).round(2)
    lag = lfilter([0] * 8 + [0.1], [1, -0.95], co - co[0])
    pv = 50 + lag + random.normal(0, 0.2, rows)
    stamps = np.datetime64("2026-01-01") + np.arange(rows).astype("timedelta64[s]")
    lines = ["Time,CO,PV", *(f"{t},{u},{y:.3f}" for t, u, y in zip(stamps, co, pv, strict=True))]
    content = base64.b64encode("\n".join(lines).encode()).decode()
    return {"name": "trend.csv", "content": content, "choices": {}}


def _cost(path: str, source: str = "", value: object = None) -> tuple[float, float]:
    """Seconds, and the worker's peak resident memory in MB."""
    body = json.dumps(envelope(create_app(), source, value)).encode() if source else None
    headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip"}
    with gunicorn(WEB_CONCURRENCY="1") as server:
        request = Request(server.url.rstrip("/") + path, body, headers)
        time = seconds(lambda: urlopen(request).read())
        (worker,) = psutil.Process(server.pid).children()
        peak = re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{worker.pid}/status").read_text())
        return time, int(peak[0]) * 1024 / 1e6


def _within(what: str, cost: tuple[float, float], most_seconds: int, most_mb: int) -> Row:
    time, memory = cost
    met = time <= most_seconds and memory <= most_mb
    return Row(what, f"{time:.2f} s, {memory:.0f} MB", f"≤ {most_seconds} s, {most_mb} MB", met)


def rows() -> Iterator[Row]:
    least, small, all_corners, large = (
        _cost(CALLBACKS, "page-request", {"link": _link(samples)})
        for samples in (5000, 20_000, 49_999, 200_000)
    )
    yield _within("Six runs of 200,000 samples, with bands", large, 3, 300)
    yield _within("Six runs of 50,000, the most with all 8 band cases", all_corners, 3, 300)
    yield _within(
        "`/data.csv` of six runs of 200,000", _cost(f"/data.csv?{_link(200_000)}"), 3, 300
    )
    growth = max(all_corners[0] / least[0], large[0] / small[0])
    yield Row(
        "10× the samples, the worse of those two runs",
        f"{growth:.1f}× the time",
        "≤ 12×",
        growth <= 12,
    )

    few, some, most = (_cost(CALLBACKS, "fit-request", _trend(n)) for n in (4000, 20_000, 200_000))
    yield _within("Fit of 4,000 rows", few, 1, 500)
    yield _within("Fit of 200,000 rows", most, 10, 500)
    growth = most[0] / some[0]
    yield Row("10× the rows", f"{growth:.1f}× the time", "about linear", growth <= 13)
