"""A bump test to try the fit on, made by the simulator."""

from hxsim.scenario.scenario import Scenario
from hxsim.simulation.running import run_manually

NAME = "Simulated example: the heat exchanger with sensor noise"


def example_file() -> bytes:
    run = run_manually(Scenario(co=((120, 45), (660, 36)), duration=1260, dt=2, noise=0.06))
    rows = zip(run.grid.times(), run.co, run.pv, strict=True)
    lines = ["Time (s),CO (%),PV (°C)", *(f"{time:g},{co:g},{pv:.2f}" for time, co, pv in rows)]
    return "\n".join(lines).encode()
