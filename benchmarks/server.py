"""The server's work for one edit, and for the tuning map and the best tuning."""

import itertools
import json
from collections.abc import Iterator

import numpy as np
from dash import Dash

from benchmarks import baseline
from benchmarks.measure import Row, drag_edit, medians, ms
from hxsim.web.factory import create_app
from tests.support.callbacks import CALLBACKS, envelope


def _post(app: Dash, source: str, value: object) -> int:
    """Bytes in both directions."""
    body = json.dumps(envelope(app, source, value))
    answer = app.server.test_client().post(
        CALLBACKS, data=body, content_type="application/json", headers={"Accept-Encoding": "gzip"}
    )
    if answer.status_code != 200:
        raise RuntimeError(answer.text)
    return len(body) + len(answer.data) + len(str(answer.headers))


def rows() -> Iterator[Row]:
    app = create_app()
    positions = itertools.cycle(np.linspace(0, 1, 1000).round(3))  # a new tuning each time

    def ours() -> int:
        return _post(app, "page-request", drag_edit(next(positions)))

    def plain() -> int:
        return _post(baseline.app, "c0-tc", str(0.64 * 10 ** next(positions)))

    our_time, plain_time = medians(ours, plain, rounds=100)
    measured = f"{our_time / plain_time:.2f} ({ms(our_time)} against {ms(plain_time)})"
    yield Row("Server time for one edit", measured, "≤ 0.33", our_time <= plain_time / 3)
    measured = f"{ours() / 1000:.1f} kB (baseline {plain() / 1000:.0f} kB)"
    yield Row("Bytes for one edit", measured, "≤ 45 kB", ours() <= 45_000)

    dead_times = (48 + count / 1000 for count in itertools.count())  # so that no map is cached
    tab, best = medians(
        lambda: _post(app, "page-request", {"link": f"tab=robustness&theta={next(dead_times)}"}),
        lambda: _post(app, "page-request", {"link": "", "pressed": ["add-best", ""]}),
        rounds=5,
    )
    yield Row("Robustness tab with a new map", ms(tab), "≤ 300 ms", tab <= 0.3)
    yield Row("Find the best tuning", ms(best), "about 1 s", best <= 1.2)
