"""Bump tests with known parameters, made by superposing continuous step responses."""

import numpy as np

KP, TP, THETA, PV0, CO0 = -2.5, 180.0, 35.0, 1180.5, 40.5


def response(time, co, kp=KP, tp=TP, theta=THETA):
    moves = np.diff(co, prepend=co[0])
    steps = (
        moves[row] * (1 - np.exp(-np.maximum(time - time[row] - theta, 0) / tp))
        for row in np.flatnonzero(moves)
    )
    return PV0 + kp * sum(steps, np.zeros(len(time)))


TIME = np.arange(150) * 10.0
CO = np.where(TIME >= 200, 55.5, CO0)
PV = response(TIME, CO).round(3)


def csv(time=TIME, co=CO, pv=PV, header="Time (s),CO (%),PV (°C)"):
    return "\n".join([header, *(f"{t},{u},{y}" for t, u, y in zip(time, co, pv, strict=True))])
