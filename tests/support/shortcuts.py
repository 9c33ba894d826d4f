"""Results by link."""

from hxsim import Scenario, simulate


def frame(query):
    return simulate(Scenario.from_query(query)).to_frame()


def summary(query):
    """Of the first run."""
    return simulate(Scenario.from_query(query)).summary()["runs"][0]
