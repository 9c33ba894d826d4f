"""Which tuning the controller has now, and which one is proposed for it."""

from typing import NamedTuple

from hxsim.simulation.run import ControlledRun
from hxsim.vendor.settings import AS_FITTED, AS_FOUND, is_present, own_options


class Change(NamedTuple):
    now: ControlledRun | None
    proposed: ControlledRun | None

    @staticmethod
    def among(runs: list[ControlledRun]) -> "Change":
        """As the user chose. Otherwise now is what was found or typed, and the proposal is the
        most robust of the rest with the least error.
        """
        present = [run for run in runs if is_present(run.tuning)] or [
            run
            for run in runs
            if run.tuning.rule == "manual" and not (run.tuning.name or run.tuning.role)
        ]
        now = min(
            present, key=lambda run: (not run.tuning.role, run.name != AS_FOUND), default=None
        )
        others = [run for run in runs if run is not now and run.tuning.name != AS_FITTED]
        return Change(now, min(others, key=_rank, default=None))


def _rank(run: ControlledRun) -> tuple[bool, bool, bool, bool, float]:
    """A tuning that needs another zone needs the firmware built anew, so it comes second."""
    is_chosen, fails = run.tuning.role == "proposed", bool(run.failure or not run.margins)
    usual_zone = own_options(run.scenario, run.tuning).get("zone", run.tuning.zone)
    return not is_chosen, fails, run.tuning.zone != usual_zone, run.verdict != "robust", run.iae
