"""The model that is handed to the user: least squares over every row, and how sure it is."""

import math
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from hxsim.fitting.models.candidate import Candidate
from hxsim.fitting.models.process_types import INTEGRATING, PURE_INTEGRATOR, ProcessType
from hxsim.fitting.models.record import Record
from hxsim.fitting.uncertainty.sampling import ModelDraws
from hxsim.fitting.uncertainty.weights import Evidence
from hxsim.inputs.arrays import Floats

Range = tuple[float | None, float | None]  # None is an open end
_WORTH_A_LAG = 4  # in the evidence's score
_FEW_ENOUGH_FOR_KINKS = 20_000


@dataclass(frozen=True)
class Model:
    fit: Candidate  # over every row
    rival: Candidate  # the same, as it was weighed against the others
    evidence: Evidence

    @staticmethod
    def of(family: ProcessType, record: Record, evidence: Evidence) -> "Model":
        rival = evidence.plain(family)
        fit = _polished(replace(rival, record=record))
        if family is INTEGRATING:
            shape = fit.shape._replace(lag=0, delay=fit.shape.delay + fit.shape.lag)
            pure = replace(fit, family=PURE_INTEGRATOR, shape=shape).refined()
            is_as_good = pure.rmse <= fit.rmse * math.exp(_WORTH_A_LAG / 2 / evidence.samples)
            if is_as_good or fit.shape.lag < record.period / 10:
                fit = pure
        return Model(fit, rival, evidence)

    @property
    def key(self) -> str:
        return self.fit.family.key

    @cached_property
    def parameters(self) -> dict[str, float]:
        """By their names in a link."""
        found = _parameters(self.fit.family, ModelDraws.of(self.fit))
        return {name: float(values[0]) for name, values in found.items() if name != "slope"}

    @property
    def residuals(self) -> Floats:
        """PV minus the model, one for each row."""
        return self.fit.residuals

    @property
    def rmse(self) -> float:
        return self.fit.rmse

    @property
    def r2(self) -> float:
        return 1 - (self.fit.rmse / float(self.fit.record.pv.std())) ** 2

    @cached_property
    def rest(self) -> tuple[float, float]:
        """PV0 and CO0: where the model starts, and the output that would hold it there."""
        fit, record = self.fit, self.fit.record
        level, pv0 = fit.sizes["level"], fit.sizes["level"] + float(fit.start_effect[0])
        # At rest,  leak·(PV0 − level) = slope·(CO0 − first CO) + the start's own steps.
        steps = fit.sizes.get("stepped", 0) + fit.sizes.get("unbalanced", 0)
        co0 = record.first_co + (fit.shape.leak * (pv0 - level) - steps) / (fit.slope or math.inf)
        # An estimate a hair from a value that CO really takes, such as off, is that value.
        seen = record.first_co + np.array([0, record.levels.min(), record.levels.max()])
        nearest = float(min([*seen, 0.0], key=lambda co: abs(co - co0)))
        return pv0, nearest if abs(nearest - co0) < 0.005 * np.ptp(seen) else co0

    @cached_property
    def ranges(self) -> dict[str, Range]:
        """95 % ranges of the parameters and the slope: the fit's, widened to hold its rivals'."""
        family, evidence = self.rival.family, self.evidence
        own = _parameters(family, evidence.cloud(self.rival))
        rivals = {fit: _parameters(family, evidence.cloud(fit)) for fit in evidence.weights}
        found = {}
        for name, value in (self.parameters | {"slope": self.fit.slope}).items():
            ends = [value, *_central([own[name]], [1.0])]
            # Every type has a gain, but the other parameters differ in meaning.
            peers = [fit for fit in rivals if name == "kp" or fit.family is family]
            weights = [evidence.weights[fit] for fit in peers]
            if sum(weights) > 0.1:
                ends += _central([rivals[fit][name] for fit in peers], weights)
            low, high = min(ends), max(ends)
            found[name] = (
                low if math.isfinite(low) else None,
                high if math.isfinite(high) else None,
            )
        return found


def _polished(fit: Candidate) -> Candidate:
    fit = fit.refined(1e-7)
    record, delay = fit.record, fit.shape.delay
    if len(record.time) < _FEW_ENOUGH_FOR_KINKS:
        # The error has a kink wherever θ passes a sample, and there can be a dip on either side.
        sides = [fit.shape._replace(delay=delay + side * record.period) for side in (-0.6, 0.6)]
        others = [replace(fit, shape=shape).refined(1e-7) for shape in sides]
        fit = min(fit, *others, key=lambda fit: (fit.is_backwards, fit.rmse))
    if fit.shape.delay < 1e-4 * record.period:
        return replace(fit, shape=fit.shape._replace(delay=0.0))
    return fit


def _parameters(family: ProcessType, models: ModelDraws) -> dict[str, Floats]:
    with np.errstate(divide="ignore", invalid="ignore"):  # no leak is an infinite gain
        found = family.parameters(models.slope, models.leak, models.lag)
    return found | {"theta": models.delay, "slope": models.slope}


def _central(clouds: list[Floats], weights: list[float]) -> list[float]:
    """The ends of the middle 95 % of a weighted mixture."""
    shares = [np.full(len(cloud), w / len(cloud)) for cloud, w in zip(clouds, weights, strict=True)]
    values = np.nan_to_num(np.concatenate(clouds), nan=0, posinf=np.inf, neginf=-np.inf)
    ends = np.quantile(
        values, [0.025, 0.975], weights=np.concatenate(shares), method="inverted_cdf"
    )
    return [float(end) for end in ends]
