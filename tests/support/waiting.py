"""Tests wait for a condition, never for a time, so a busy machine only makes them slower."""

import time
from collections.abc import Callable

PATIENCE_S = 60  # only a test that fails waits this long


def until(condition: Callable[[], object], pause: Callable[[float], None] = time.sleep) -> None:
    deadline = time.monotonic() + PATIENCE_S
    while not condition():
        assert time.monotonic() < deadline, "The condition never became true."
        pause(0.05)
