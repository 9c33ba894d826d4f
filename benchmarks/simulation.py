"""One default run, beside python-control and simple-pid."""

from collections.abc import Iterator

import control
import numpy as np

import hxsim
from benchmarks.measure import Row, medians, ms
from tests.support.references import AGGRESSIVE_KC, control_loop, simple_pid_run


def rows() -> Iterator[Row]:
    scenario = hxsim.Scenario.from_query("c=aggressive")
    loop = control.feedback(control_loop(AGGRESSIVE_KC, 78))
    time = np.arange(3601.0)
    steps = np.where(time >= 1530, -1.6, 0.0)
    setpoints = (140 + steps).tolist()
    ours, theirs, pid = medians(
        lambda: hxsim.simulate(scenario),
        lambda: control.forced_response(loop, time, steps),
        lambda: simple_pid_run(AGGRESSIVE_KC, 78, setpoints),
        rounds=40,
    )
    for name, other, target in (("`forced_response`", theirs, 12), ("a simple-pid loop", pid, 2)):
        measured = f"{other / ours:.1f}× ({ms(ours)} against {ms(other)})"
        yield Row(
            f"One simulation, against {name}", measured, f"≥ {target}×", other / ours >= target
        )
