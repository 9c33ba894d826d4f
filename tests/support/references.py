"""The same loop in other people's libraries. Nothing here uses hxsim."""

import math
from collections import deque
from typing import Any

import control
from simple_pid import PID

KP, TP, THETA = -0.533, 78.0, 48.0
AGGRESSIVE_KC = TP / (KP * (0.8 * THETA + THETA))


def control_loop(
    kc: float, ti: float, dt: float = 1.0, plant: tuple[float, float, float] = (KP, TP, THETA)
) -> Any:
    """L(z) of docs/model.md, as a python-control transfer function."""
    kp, tp, theta = plant
    d = math.floor(theta / dt)
    a, m = math.exp(-dt / tp), math.exp(-((d + 1) * dt - theta) / tp)
    controller = control.tf([kc * (1 + dt / ti), -kc], [1, -1], dt)
    return controller * control.tf([kp * (1 - m), kp * (m - a)], [1, -a] + [0] * (d + 1), dt)


def simple_pid_run(
    kc: float, ti: float, setpoints: list[float]
) -> list[tuple[float, float, float]]:
    """PV, CO and COi of the default process under simple-pid, at T = 1 s."""
    pid = PID(kc, kc / ti, 0, sample_time=None, output_limits=(0, 100), starting_output=39)
    a, pv, pipe, samples = math.exp(-1 / TP), 140.0, deque([39.0] * int(THETA)), []
    for setpoint in setpoints:
        pid.setpoint = setpoint
        co = pid(pv, dt=1) or 0.0
        samples.append((pv, co, pid.components[1]))
        pipe.append(co)
        pv = a * pv + (1 - a) * (140 + KP * (pipe.popleft() - 39))
    return samples
