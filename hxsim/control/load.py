"""The way from a load to PV. Times are seconds."""

from dataclasses import replace
from typing import NamedTuple

from hxsim.control.processes import FirstOrder, Process


class LoadPath(NamedTuple):
    """A gain and a dead time, and then its own lag, or else the process's lags."""

    gain: float = 1.0
    lag: float | None = None
    theta: float = 0.0

    def beside(self, process: Process) -> Process:
        """The path, as a process whose input is the load."""
        if lag := self._own_lag(process):
            return FirstOrder(self.gain, lag, self.theta)
        as_output = -process.steady_output(0, load=self.gain)
        return replace(process.scaled(gain=as_output), theta=self.theta)

    def lead_and_lag(self, process: Process) -> tuple[float, float]:
        """What makes the output act with the load's lag. Lags that both share need neither."""
        lag = self._own_lag(process)
        return (process.lag, lag) if lag else (0.0, 0.0)

    def head_start(self, process: Process) -> float:
        """How much sooner than the load a move of the output reaches PV; negative if later."""
        return self.theta - (process.delay if self._own_lag(process) else process.theta)

    def _own_lag(self, process: Process) -> float | None:
        """Where PV ramps, the load acts like so much output, and has no lag of its own."""
        return self.lag if process.lag else None
