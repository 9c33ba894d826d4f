"""Whatever the numbers, a fit gives strict JSON and a page, or an InputError."""

import json

import numpy as np
import pytest

from hxsim import InputError, fit_file
from hxsim.web.panels import fit as panel
from tests.fitting.experiments import TYPES, as_csv


def odd_signal(random, rows):
    row, where = np.arange(rows), random.choice([1, 2, rows // 2, rows - 2, rows - 1])
    shapes = [
        1.0 * (row >= where),
        1.0 * (row == where),
        row % 2,
        row / rows,
        random.normal(size=rows),
        np.cumsum(random.normal(size=rows)),
        np.round(3 * np.sin(row / 3)),
        1 - np.exp(-np.maximum(row - where, 0) / 3),
    ]
    size = 10.0 ** random.choice([-6, 0, 0, 6])
    return size * (shapes[random.integers(len(shapes))] + random.choice([0, 1000]))


def odd_file(seed):
    random = np.random.default_rng(seed)
    rows = random.choice([8, 9, 12, 30, 200, 1500])
    steps = [np.ones(rows), random.exponential(size=rows), 1 + 1e4 * (random.random(rows) < 0.05)]
    time = np.cumsum(steps[random.integers(3)]) * 10.0 ** random.choice([-4, 0, 4])
    co, pv, sp = (odd_signal(random, rows) for _ in range(3))
    if random.random() < 0.3:
        co = random.choice([-3, 3]) * pv
    options = {"process": str(random.choice([*TYPES, "auto"]))}
    if random.random() < 0.3:
        options["initial_co"] = 0
    return as_csv(time, co, pv, sp if random.integers(2) else None), options


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_odd_records(seed):
    file, options = odd_file(seed)
    try:
        summary = fit_file(file, **options).summary()
    except InputError:
        summary = None
    texts = {key: str(value) for key, value in options.items()}
    flags = panel.render("odd", file, texts, lambda *_: None)["reply"]["flags"]
    assert ("fit-fault" in flags) == (summary is None)
    assert json.loads(json.dumps(summary, allow_nan=False)) == summary
