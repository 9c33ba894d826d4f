"""From a trend to a model and the verdict on it, step by step."""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from hxsim.fitting.models.process_types import (
    FIRST_ORDER,
    INTEGRATING,
    OSCILLATING,
    PROCESS_TYPES,
    TWO_LAGS,
)
from hxsim.fitting.models.record import Record
from hxsim.fitting.search.candidates import Progress, Search, condense
from hxsim.fitting.search.controller import Feedback, FoundSettings, find_feedback
from hxsim.fitting.uncertainty.fitted_model import Model
from hxsim.fitting.uncertainty.weights import Evidence
from hxsim.fitting.verdict.checks import GAIN_EXTRAPOLATED, Diagnosis
from hxsim.fitting.verdict.finding import Finding
from hxsim.inputs.errors import InputError
from hxsim.trends.source import Choices
from hxsim.trends.trend import Trend

AUTOMATIC, DEFAULT_PROCESS = "auto", FIRST_ORDER.key
# Simplest first, each with how far its score may be behind the best to count as about as good.
_ABOUT_AS_GOOD = {INTEGRATING: 4, FIRST_ORDER: 3, TWO_LAGS: 3, OSCILLATING: 3}
_SEARCH_SHARE = 0.7  # of the time taken


class Verdict(NamedTuple):
    headline: str
    sentence: str  # the reason, and what to do next
    brief: str  # a few words, such as "not usable: drift"


@dataclass(frozen=True)
class Analysis:
    window: Trend
    choices: Choices
    feedback: Feedback | None
    models: dict[str, Model]  # one of each type
    process: str  # the type asked for, or AUTOMATIC

    @cached_property
    def automatic(self) -> Model:
        """The simplest type that explains the record about as well as any; a usable one if so."""
        models = [
            (self.models[family.key], family, slack) for family, slack in _ABOUT_AS_GOOD.items()
        ]
        good = [
            model for model, family, slack in models if model.evidence.handicap(family) <= slack
        ]
        if any(each.cause == GAIN_EXTRAPOLATED for each in self._diagnose(good[0], None)):
            good.append(self.models[INTEGRATING.key])
        likeliest = self.models[good[0].evidence.best.family.key]
        return next((model for model in good if _pass(self._diagnose(model, None))), likeliest)

    @property
    def model(self) -> Model:
        return self.automatic if self.process == AUTOMATIC else self.models[self.process]

    @cached_property
    def findings(self) -> list[Finding]:
        """Those that disqualify the model first."""
        return self._diagnose(self.model, None if self.model is self.automatic else self.automatic)

    @property
    def usable(self) -> bool:
        return _pass(self.findings)

    @property
    def verdict(self) -> Verdict:
        if not self.findings:
            advice = "The explanations that fit the record agree, so it is safe to compare tunings."
            return Verdict("This model can be used.", advice, "usable")
        first = self.findings[0]
        if first.disqualifies:
            return Verdict("Do not trust this model.", first.text, f"not usable: {first.cause}")
        return Verdict("This model can be used, with care.", first.text, f"usable: {first.cause}")

    @property
    def as_found(self) -> FoundSettings | None:
        return self.feedback.settings if self.feedback else None

    def _diagnose(self, model: Model, better: Model | None) -> list[Finding]:
        return Diagnosis(self.window, self.choices, self.feedback, model, better).findings()


def _pass(findings: list[Finding]) -> bool:
    return not any(finding.disqualifies for finding in findings)


def _quietly(share: float, words: str) -> None:
    pass


def analyse(
    trend: Trend, choices: Choices, process: str = DEFAULT_PROCESS, progress: Progress = _quietly
) -> Analysis:
    if process != AUTOMATIC and process not in PROCESS_TYPES:
        raise InputError("process", f"The type must be one of {', '.join(PROCESS_TYPES)} or auto.")
    window = trend.between(choices.start, choices.end)

    if choices.initial_co is None and np.ptp(trend.co) and not np.ptp(window.co):
        raise InputError(
            "initial_co" if choices.step is None else "start",
            "CO does not move within the window. Widen it to hold the bump, or give the CO before "
            "a step at its start.",
        )

    progress(0, "Looking for a controller at work")
    feedback = find_feedback(window, choices.initial_co)
    record = Record.of(window, choices.initial_co, feedback.action if feedback else 0)

    search = Search(condense(record))
    evidence = Evidence(search.run(lambda share, words: progress(_SEARCH_SHARE * share, words)))

    if feedback and not feedback.stands_beside(evidence.best):
        feedback = None

    models: dict[str, Model] = {}
    for key, family in PROCESS_TYPES.items():
        done = _SEARCH_SHARE + (1 - _SEARCH_SHARE) * len(models) / len(PROCESS_TYPES)
        progress(done, "Refining the fits on every row")
        models[key] = Model.of(family, record, evidence)
    return Analysis(window, choices, feedback, models, process)
