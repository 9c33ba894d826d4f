"""Notices that explain a surprising plot and offer a remedy."""

from hxsim.advice.notices import failures, limits, run_length, stability
from hxsim.advice.notices.notice import Notice
from hxsim.scenario.scenario import Scenario
from hxsim.simulation.error_band import Band
from hxsim.simulation.run import ControlledRun

__all__ = ["Notice", "notices"]


def notices(scenario: Scenario, runs: list[ControlledRun], bands: list[Band]) -> list[Notice]:
    return [
        *run_length.ill_suited(scenario),
        *stability.instability(runs),
        *stability.slow_swings(runs),
        *failures.failures(runs),
        *failures.doubt(runs),
        *failures.other_law(runs),
        *limits.out_of_reach(scenario),
        *limits.stranded(runs),
        *limits.saturation(runs),
        *limits.jacketing(runs),
        *run_length.offsets(runs),
        *stability.slow_sampling(scenario, runs),
        *run_length.past_the_end(scenario),
        *run_length.unsettled(scenario, runs),
        *stability.band_findings(scenario, runs, bands),
    ]
