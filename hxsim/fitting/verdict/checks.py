"""Whether a model can be trusted, and if not, the cause and what to do next.

The evidence decides. The rest of this module only names the cause, or refuses a record that no
explanation fits.
"""

import math
from collections.abc import Iterator
from functools import cached_property

import numpy as np

from hxsim.fitting.models.candidate import LONGEST_DELAY, Candidate
from hxsim.fitting.search.controller import Feedback, setpoint_moves
from hxsim.fitting.uncertainty.fitted_model import Model
from hxsim.fitting.verdict.causes import UNCERTAIN, Objections, cycles
from hxsim.fitting.verdict.finding import Finding, Remedy
from hxsim.fitting.verdict.wording import TYPE_NAMES, duration
from hxsim.inputs.numerals import readable
from hxsim.trends.source import Choices
from hxsim.trends.trend import Trend

MOST_DOUBT = 0.1  # the chance of being wrong, above which a model is not usable
GAIN_EXTRAPOLATED = "gain extrapolated"
_FAIR, _POOR = 0.2, 0.45  # misfits
_LEAST_SEEN = 0.3  # of Tp. Until then PV bends less than a real process departs from its model.
_FEW_ROWS = 20
_RINGING = 0.5  # the damping below which a step overshoots by a sixth


class Diagnosis:
    """`better` is the automatic choice of type, where the model is of another."""

    def __init__(
        self,
        trend: Trend,
        choices: Choices,
        feedback: Feedback | None,
        model: Model,
        better: Model | None,
    ) -> None:
        self._trend, self._feedback, self._model, self._better = trend, feedback, model, better
        self._is_step_typed = choices.step is not None
        self._fit, self._record, self._evidence = model.fit, model.fit.record, model.evidence

    def findings(self) -> list[Finding]:
        """Those that disqualify the model first."""
        # Where the record is no test at all, nothing else about its model is worth saying.
        if no_test := self._only_the_controller() or self._no_bump():
            return [no_test, *self._warm_up()]
        found = [
            *self._unresolved(),
            *self._wrong_type(),
            *self._rivals_disagree(),
            *self._gain_unseen(),
            *self._unsettled_start(),
        ]
        # The last resort, for what no rival explains. It says more than that they differ.
        if all(not each.disqualifies or each.cause == UNCERTAIN for each in found):
            found = [*self._poor_fit(), *found]
        return sorted(found, key=lambda finding: not finding.disqualifies)

    # Is the record a test?

    def _only_the_controller(self) -> Finding | None:
        feedback = self._feedback
        if not feedback or (feedback.is_excited and not self._fit.is_backwards):
            return None
        how = "swings with PV in a limit cycle" if cycles(self._trend.co) else "only answers PV"
        text = (
            f"This is the controller, not the process: CO {how}, with no bump from outside the "
            "loop, so change the setpoint, or bump CO in manual."
        )
        return Finding("only the controller", text, True)

    def _no_bump(self) -> Finding | None:
        """A CO that only wanders may be answering PV, by a law that the log does not show."""
        co = np.append(self._record.first_co, self._trend.co)
        sharpest = max(np.abs(co[rows:] - co[:-rows]).max(initial=0) for rows in (1, 2))
        is_driven = sharpest > 0.3 * np.ptp(co) or setpoint_moves(self._trend)
        closest = self._better.fit if self._better else self._fit
        if is_driven or (self._feedback and self._feedback.is_excited) or closest.misfit < 0.1:
            return None
        if cycles(co):
            how = "CO and PV swing in a limit cycle, with the loop in automatic"
        else:
            how = "CO only wanders, as in routine operation"
        text = f"There is no bump: {how}, so change the setpoint, or step CO in manual."
        return Finding("no bump", text, True)

    def _warm_up(self) -> Iterator[Finding]:
        pv = self._record.pv
        is_warm_up = abs(pv[0] - np.median(pv)) > 0.5 * np.ptp(pv)
        if self._feedback and is_warm_up and not self._record.knows_earlier_co:
            text = (
                "If the controller was switched on at the first row, with PV at rest, that is a "
                "bump: give the CO before the first row."
            )
            yield Finding("warm-up", text, False, asks="initial_co")

    # Is the model of the right kind?

    @property
    def _better_integrates(self) -> bool:
        return self._better is not None and not self._better.fit.shape.leak

    def _wrong_type(self) -> Iterator[Finding]:
        if not (better := self._better):
            return
        name, own = TYPE_NAMES[better.key], TYPE_NAMES[self._model.key]
        remedy = Remedy(f"Fit the {name} model", {"process": better.key})
        gain = f"RMSE {readable(better.fit.rmse)} against {readable(self._fit.rmse)}"
        advice = f"fit the type {better.key} ({gain})"
        if self._is_better_sound and better.parameters.get("zeta", 1) < _RINGING:
            swing = duration(2 * math.pi * better.parameters["tp"], 2)
            text = f"PV is ringing, once in {swing}, which the {own} model cannot do: {advice}."
            yield Finding("wrong type", text, True, remedy)
        elif self._is_better_sound and self._better_integrates:
            text = (
                "PV does not level off, as the process is integrating or the record is too short "
                f"to show the gain: {advice}."
            )
            yield Finding("wrong type", text, True, remedy)
        elif self._is_only_the_type_wrong:
            yield Finding("wrong type", f"The {own} model is too rough: {advice}.", True, remedy)
        elif better.fit.rmse < 0.9 * self._fit.rmse:
            text = f"Another type is closer: {advice}."
            yield Finding("another type is closer", text, False, remedy)

    def _unresolved(self) -> Iterator[Finding]:
        record, shape = self._record, self._fit.shape
        if shape.slow_time < record.period / 5:
            text = (
                "PV follows CO within one sample, so Tp is below the search limit: record faster, "
                "and check that the PV column is no copy of CO."
            )
            yield Finding("too fast for the log", text, True)
        elif shape.slow_time < record.period:
            text = "Tp is shorter than the sample period: record faster to measure it."
            yield Finding("too fast for the log", text, False)
        if shape.delay > 0.99 * LONGEST_DELAY * record.watched:
            text = (
                "PV has hardly begun to respond, so θ ended at its search limit: record for longer."
            )
            yield Finding("too short", text, True)
        if (rows := len(record.time)) < _FEW_ROWS:
            yield Finding("few rows", f"Only {rows} rows were fitted: too few to be sure.", False)

    # Do the rival explanations agree with it?

    def _doubts(self, model: Model) -> dict[Candidate, float]:
        is_stand_in = model is self._model and self._better is not None
        return self._evidence.doubts(model.fit, is_stand_in=is_stand_in)

    def _doubt(self, model: Model) -> float:
        return sum(self._doubts(model).values())

    @cached_property
    def _is_better_sound(self) -> bool:
        better = self._better
        return bool(better and better.fit.misfit <= _POOR and self._doubt(better) <= MOST_DOUBT)

    @property
    def _is_only_the_type_wrong(self) -> bool:
        return self._is_better_sound and self._doubt(self._model) > MOST_DOUBT

    def _rivals_disagree(self) -> Iterator[Finding]:
        doubts, best = self._doubts(self._model), self._evidence.best
        objections = Objections(self._fit, best, self._trend, self._is_step_typed)
        if sum(doubts.values()) <= MOST_DOUBT:
            # The model stands, but what the best explanation saw is still worth knowing.
            if best.story.is_upset or best.story.zero:
                yield objections.of(best, disqualifies=False)
            return
        if self._is_only_the_type_wrong:
            return
        yield objections.gravest(doubts)

    # What the user should know even so.

    def _gain_unseen(self) -> Iterator[Finding]:
        fit, record = self._fit, self._record
        if self._is_better_sound and self._better_integrates:
            return
        if not fit.shape.leak or "zeta" in self._model.parameters:  # PV swings about its end value
            return
        seen = (record.time[-1] - record.bump_time - fit.shape.delay) / fit.shape.slow_time
        if seen >= 2:
            return
        ends = (
            f"The record is too short to show the gain, ending {readable(seen, 2)}·Tp after "
            "the bump"
        )
        remedy = Remedy("Fit the integrating model", {"process": "integrating"})
        if seen < _LEAST_SEEN or None in self._model.ranges["kp"]:
            text = f"{ends}: fit the type integrating, which needs no gain, or record for longer."
            yield Finding(GAIN_EXTRAPOLATED, text, True, remedy)
        else:
            text = (
                f"{ends}: Kp and Tp are extrapolated, but the slope and the dead time are "
                "known, and a fast tuning needs no more."
            )
            yield Finding(GAIN_EXTRAPOLATED, text, False)

    def _unsettled_start(self) -> Iterator[Finding]:
        fit = self._fit
        effect = min(np.ptp(fit.start_effect), np.ptp(self._evidence.best.start_effect))
        if effect < 0.05 * fit.record.pv_range:
            return
        co0 = readable(self._model.rest[1])
        if not fit.story.moving:
            what = f"CO was stepped just before the first row, from an estimated {co0}"
        elif fit.shape.leak:
            what = "PV was already moving, so its starting state was estimated"
        else:
            what = f"PV was already ramping, and the CO that holds it still is estimated at {co0}"
        yield Finding("estimated start", f"The record does not start at rest: {what}.", False)

    def _poor_fit(self) -> Iterator[Finding]:
        misfit = self._fit.misfit
        if misfit > _FAIR:
            poor = misfit > _POOR
            text = (
                f"The fit is {'poor' if poor else 'only fair'} (R² {self._model.r2:.2f}), as PV "
                "does things that the model cannot: look for disturbances, a nonlinear process "
                "or a wrong column."
            )
            yield Finding("poor fit", text, poor)
