"""Which tuning the controller has now, and which one is proposed for it."""

from typing import NamedTuple

from hxsim.simulation.run import ControlledRun
from hxsim.simulation.verdict import verdict_of
from hxsim.vendor.algorithm import makers_options

PRESENT_SETTINGS = "Present settings"
# The names of a fit's estimate of the present settings: alone, and beside those that the user gave.
AS_FOUND = "As found"
ESTIMATED = "Estimated from the trend"


class Change(NamedTuple):
    now: ControlledRun | None
    proposed: ControlledRun | None

    @staticmethod
    def among(runs: list[ControlledRun]) -> "Change":
        """Find the two runs of the before-and-after sheet. A plain comparison has neither.

        Now is only ever what the user or a record said. The page picks a proposal once there is
        something to propose for: present settings, or a fitted model.
        """
        by_role = {run.tuning.role: run for run in reversed(runs)}
        now, chosen = by_role.get("now"), by_role.get("proposed")
        if chosen or not (now or runs[0].scenario.source):
            return Change(now, chosen)
        others = [run for run in runs if run is not now and run.tuning.origin != "fitted"]
        return Change(now, min(others, key=_demerits, default=None))


def _demerits(run: ControlledRun) -> tuple[bool, bool, bool, float]:
    """List what counts against a proposal, the gravest first."""
    fails = bool(run.failure or not run.margins)
    zone = run.controller.zone
    needs_new_firmware = zone != makers_options(run.scenario, run.tuning).get("zone", zone)
    return fails, needs_new_firmware, verdict_of(run).rating != "robust", run.iae
