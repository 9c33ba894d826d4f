"""What every benchmark uses: timing, and a row of the report."""

import statistics
import time
from collections.abc import Callable
from typing import NamedTuple


class Row(NamedTuple):
    what: str
    measured: str
    target: str
    met: bool

    def __str__(self) -> str:
        return f"| {self.what} | {self.measured} | {self.target} | {'yes' if self.met else 'NO'} |"


def seconds(action: Callable[[], object]) -> float:
    start = time.perf_counter()
    action()
    return time.perf_counter() - start


def medians(*actions: Callable[[], object], rounds: int) -> list[float]:
    """Seconds for each. They take turns, so that a busy moment slows them all alike."""
    times = [[seconds(action) for action in actions] for _ in range(rounds + 1)]
    return [statistics.median(column) for column in zip(*times[1:], strict=True)]


def ms(time: float) -> str:
    return f"{1000 * time:.3g} ms"


def drag_edit(position: float) -> dict[str, object]:
    """What the page sends for one move of the first tuning's slider."""
    return {
        "link": "v=1",
        "shape": [[0, 1], [0], [0], [], [0, 1]],
        "entries": [["c0-slider", str(position)]],
    }
