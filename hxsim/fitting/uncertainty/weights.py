"""Weighing the rival explanations, and the chance that a model is wrong in the light of them all.

Each explanation scores  N·log(mean square error) + a price for all that it assumes,  where N is
the number of independent samples in the residuals. Its weight is exp(−score/2), as with the
Bayesian information criterion.
"""

import math
from functools import cached_property

import numpy as np

from hxsim.fitting.models.candidate import Candidate, Story
from hxsim.fitting.models.noise import Noise
from hxsim.fitting.models.process_types import ProcessType
from hxsim.fitting.uncertainty.sampling import ModelDraws, likely_models

# Prices. 6 is odds of 20 to 1 against. A load pays for being free to choose its time as well.
_SECOND_ORDER = 3
_UNSETTLED_START = 8
_UNBALANCED_INTEGRATOR = 4  # few levels stand still before a test
_DRIFT = 8
_LOAD = 14
_ZERO = 10
_CONTROLLERS_INVERSE = 1e6

# As shares of PV's range (RMS): how closely a real process follows its model, at best and often.
_EXACT, _IMPERFECT = 2e-4, 0.016
_NEGLIGIBLE_WEIGHT = 0.002

# How far off a model's frequency response may be, and how much of an upset may pass into it.
_TOLERANCE, _UPSET_TOLERANCE = 0.25, 0.1


def _price(fit: Candidate) -> float:
    story = fit.story
    # The longer the delay, the more freely a step before the start can pose as the response to
    # the bump, and the bump as a late load. At a quarter of the record it costs as much as a load.
    reach = 10 * fit.shape.delay / fit.record.duration
    stepped = _UNSETTLED_START + (_LOAD - _UNSETTLED_START) * (reach / 2.5) ** 2
    moving = _UNSETTLED_START if fit.shape.leak else _UNBALANCED_INTEGRATOR
    # A load that arrives just as the bump does is a coincidence, and can pose as any response.
    arrival, wait = fit.record.bump_time + fit.shape.delay, fit.shape.delay + 2 * fit.record.period
    coincidences = sum(abs(onset - arrival) < wait for onset in story.loads)
    return (
        _SECOND_ORDER * fit.family.intricacy
        + 2 * math.log(1 + reach)  # a delay twice as long is half as likely
        + stepped * (story.stepped is not None)
        + moving * story.moving
        + _DRIFT * story.drift
        + _LOAD * (len(story.loads) + coincidences)
        + _ZERO * story.zero
        + _CONTROLLERS_INVERSE * fit.is_backwards
    )


def _imperfection(closest: Candidate, noise: Noise) -> float:
    """The mean square error that a further effect may remove without proving that it is there.

    No real process is quite linear or of low order, and any further effect mops up some of that.
    The sign of it is a small, smooth misfit that even the closest fit leaves. A large one is a
    disturbance, which N already allows for.
    """
    smooth_misfit = noise.lasting(len(closest.residuals) / 100)
    usual = (_IMPERFECT * closest.record.pv_range) ** 2
    return max(min(200 * smooth_misfit, usual - 4 * smooth_misfit), 0)


def _gain_error(model: Candidate, truth: Candidate) -> float:
    """At the lowest frequency that the record is long enough to show."""
    slowest = np.array([2 / truth.record.watched])
    return float(ModelDraws.of(model).error(ModelDraws.of(truth), slowest)[0])


class Evidence:
    def __init__(self, rivals: list[Candidate]) -> None:
        closest = min(rivals, key=lambda rival: (rival.is_backwards, rival.rmse))
        noise = Noise.of(closest.residuals, closest.unknowns)
        self.rivals, self.record, self.samples = rivals, closest.record, noise.samples
        self._exact = (_EXACT * closest.record.pv_range) ** 2
        self._imperfection = 0 if self._is_sign_at_stake() else _imperfection(closest, noise)
        self._clouds: dict[Candidate, ModelDraws] = {}

    def score(self, fit: Candidate) -> float:
        story = fit.story
        additions = (story.start != Story()) + (story.is_upset or story.zero)
        return self._score(fit, additions * self._imperfection)

    def _score(self, fit: Candidate, unproven: float = 0) -> float:
        return self.samples * math.log(fit.rmse**2 + self._exact + unproven) + _price(fit)

    def _is_sign_at_stake(self) -> bool:
        """Whether another start reverses the gain, as no mere imperfection would."""
        plain = [fit for fit in self.rivals if fit.story == fit.story.start]
        at_rest = min((fit for fit in plain if fit.story == Story()), key=self._score)
        best = min(map(self._score, plain))
        return any(fit.slope * at_rest.slope < 0 for fit in plain if self._score(fit) < best + 4)

    @cached_property
    def weights(self) -> dict[Candidate, float]:
        """Those of the explanations that count, heaviest first. They add up to 1."""
        ranked = sorted(self.rivals, key=self.score)
        odds = {fit: math.exp((self.score(ranked[0]) - self.score(fit)) / 2) for fit in ranked}
        kept = {fit: odd for fit, odd in odds.items() if odd > _NEGLIGIBLE_WEIGHT}
        return {fit: odd / sum(kept.values()) for fit, odd in kept.items()}

    @property
    def best(self) -> Candidate:
        return next(iter(self.weights))

    def handicap(self, family: ProcessType) -> float:
        """How far a type's best score is behind the best of all, with no upset unless that has."""
        fits = (fit for fit in self.rivals if fit.story.is_upset <= self.best.story.is_upset)
        own = min(self.score(fit) for fit in fits if fit.family is family)
        return own - self.score(self.best)

    def plain(self, family: ProcessType) -> Candidate:
        """A type's fit without upsets, from the start that the best explanation has."""
        kind = self.best.story.start.kind
        fits = [fit for fit in self.rivals if fit.family is family and fit.story == fit.story.start]
        return min(
            fits, key=lambda fit: (fit.is_backwards, fit.story.kind != kind, self.score(fit))
        )

    def cloud(self, fit: Candidate) -> ModelDraws:
        if fit not in self._clouds:
            self._clouds[fit] = likely_models(fit)
        return self._clouds[fit]

    def doubts(self, model: Candidate, *, is_stand_in: bool) -> dict[Candidate, float]:
        """For each rival: the chance that it is the truth, and that the model is then wrong.

        A stand-in for a better type is judged no faster than it would itself be tuned.
        """
        own = ModelDraws.of(model)
        # No loop is tuned to be faster than its sampling, or a hundred times its process.
        least_delay = max(
            self.record.period,
            min(model.shape.slow_time, self.record.watched) / 50,
            is_stand_in * float(own.effective_delay()[0]),
        )
        found = {}
        for rival, weight in self.weights.items():
            truths = self.cloud(rival)
            # A well-tuned loop's gain passes through 1 at about ω = 0.5/δ.
            crossover = 0.5 / np.maximum(truths.effective_delay(), least_delay)
            chance = float(np.mean(own.error(truths, crossover) > _TOLERANCE))
            found[rival] = weight * (1.0 if self._has_bent(model, rival) else chance)
        return found

    def _has_bent(self, model: Candidate, rival: Candidate) -> bool:
        """Whether an upset, or rows that the rival was not fitted to, have changed the gain."""
        is_suspect = rival.story.is_upset or rival.record.ends_before(model.record)
        return is_suspect and _gain_error(model, rival) > _UPSET_TOLERANCE
