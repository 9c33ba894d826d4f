"""A tuning's verdict in a few words. It is plain "robust" only if nothing speaks against it."""

from typing import NamedTuple

from hxsim.advice.likeness import fails_in_controller
from hxsim.simulation.run import ControlledRun
from hxsim.vendor.settings import missing_span


class Verdict(NamedTuple):
    words: str
    look: str  # "robust", "marginal" or "unstable"


def verdict_on(run: ControlledRun) -> Verdict:
    if run.tuning.gain and missing_span(run.scenario):
        return Verdict("needs the span", "marginal")
    if failure := run.failure:
        return Verdict("never reaches SP" if failure.misses_setpoint else "cycles", "unstable")
    if run.holds_only_for_best_fit:
        return Verdict("robust only for the best fit", "marginal")
    if run.verdict != "robust":
        return Verdict(run.verdict, run.verdict)
    if fails_in_controller(run):
        return Verdict("not robust in your controller", "marginal")
    if "distrusted" in run.scenario.source_flags:
        return Verdict("robust, if the model holds", "marginal")
    if run.is_stranded or (run.last_step and run.lasting_offset(run.last_step)):
        return Verdict("robust, but misses SP", "marginal")
    if run.scenario.valve_band:  # it may cycle after another change, or too slowly to be seen
        return Verdict("robust with an ideal valve", "marginal")
    return Verdict("robust", "robust")
