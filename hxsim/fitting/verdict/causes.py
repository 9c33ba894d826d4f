"""What a rival explanation has against a model, in the user's words."""

from collections import defaultdict

import numpy as np

from hxsim.fitting.models.candidate import Candidate, Story
from hxsim.fitting.verdict.finding import Finding, Remedy
from hxsim.fitting.verdict.wording import duration
from hxsim.inputs.arrays import Floats
from hxsim.inputs.numerals import readable, rounded
from hxsim.trends.trend import Trend

UNCERTAIN = "too uncertain"


class Objections:
    """To `fit`, where `best` is the likeliest explanation."""

    def __init__(self, fit: Candidate, best: Candidate, trend: Trend, is_step_typed: bool) -> None:
        self._fit, self._best, self._trend, self._is_step_typed = fit, best, trend, is_step_typed

    def gravest(self, doubts: dict[Candidate, float]) -> Finding:
        """The cause that holds most of the doubt, as its likeliest rival puts it."""
        objections = {rival: self.of(rival, disqualifies=True) for rival in doubts}
        by_cause: dict[str, float] = defaultdict(float)
        for rival, objection in objections.items():
            by_cause[objection.cause] += doubts[rival]
        cause = max(by_cause, key=lambda cause: by_cause[cause])
        rival, objection = next(pair for pair in objections.items() if pair[1].cause == cause)
        if rival.story != rival.story.start and objections[self._best].cause != cause:
            said = objection.text.replace("At about", "at about")
            return objection._replace(text=f"It cannot be ruled out that {said}")
        return objection

    def of(self, rival: Candidate, *, disqualifies: bool) -> Finding:
        """What it would mean for the model if this rival were the truth."""
        story, record = rival.story, self._fit.record
        if self._is_lost_in_noise():
            response, noise = np.ptp(self._fit.response), self._fit.rmse
            text = (
                f"The response is lost in noise: CO moves PV by {readable(response, 2)}, with "
                f"noise of {readable(noise, 2)}, so use a larger bump."
            )
            return Finding("lost in noise", text, disqualifies)
        if self._is_step_typed and self._moves_before_the_bump(rival):
            text = "PV moves before the step that was given: check the time of the step."
            return Finding("wrong step time", text, disqualifies, asks="step_time")
        if story.loads:
            return _load(rival, disqualifies)
        if story.drift:
            return _drift(rival, disqualifies)
        if story.zero:
            return _zero(rival, disqualifies)
        if rival.slope * self._fit.slope < 0 and cycles(self._trend.co):
            text = (
                "CO and PV swing in a limit cycle, which a gain of either sign explains: change "
                "the setpoint, or bump CO in manual."
            )
            return Finding("limit cycle", text, disqualifies)
        if story != Story() and (rival.shape.leak or story.stepped is not None):
            ask = "" if record.knows_earlier_co else "give the CO before the first row, or "
            text = (
                "The start is not steady, and the record cannot tell that from the response: "
                f"{ask}test again from rest."
            )
            return Finding("unsteady start", text, disqualifies, asks="initial_co" * bool(ask))
        if rival.record.ends_before(record):
            end = rounded(rival.record.time[-1], 4)
            text = f"The record after {duration(end)} gives another model: fit up to there."
            remedy = Remedy(f"Fit up to {duration(end)}", {"end": end})
            return Finding("upset", text, disqualifies, remedy, (end, record.time[-1]))
        text = (
            "Models that differ too much to tune by fit this record equally well: use a larger "
            "bump, wait for PV to settle, and step back."
        )
        return Finding(UNCERTAIN, text, disqualifies)

    def _moves_before_the_bump(self, rival: Candidate) -> bool:
        early = rival.fitted[rival.record.time < rival.record.bump_time]
        return len(early) > 0 and bool(np.ptp(early) > 0.1 * rival.record.pv_range)

    def _is_lost_in_noise(self) -> bool:
        best = self._best
        return bool(np.ptp(best.fitted) < 3 * np.diff(best.residuals).std() / 2**0.5)


def _load(rival: Candidate, disqualifies: bool) -> Finding:
    record, loads = rival.record, rival.story.loads
    sizes = [np.ptp(rival.part(f"load {number}")) for number in range(len(loads))]
    onsets = [time for time, size in zip(loads, sizes, strict=True) if size >= 0.3 * max(sizes)]
    onset, margin = min(onsets), rival.shape.delay / 2 + record.period
    # Keep the side on which CO does more. A start that is still settling can be estimated.
    if np.ptp(rival.response[record.time <= onset]) >= 0.5 * np.ptp(rival.response):
        side, where, cut = "end", "up to", rounded(onset - margin, 4)
        stretch = (onset, record.time[-1])
    else:
        side, where, cut = "start", "from", rounded(max(onsets) + margin, 4)
        stretch = (record.time[0], cut)
    effect = "bends the model" if disqualifies else "hardly changes the model"
    text = (
        f"At about {duration(onset)} PV moves in a way that CO does not explain, as in a load "
        f"upset, which {effect}: fit {where} {duration(cut)}."
    )
    remedy = Remedy(f"Fit {where} {duration(cut)}", {side: cut})
    return Finding("upset", text, disqualifies, remedy, stretch)


def _drift(rival: Candidate, disqualifies: bool) -> Finding:
    record = rival.record
    effect = "bends the model: wait for PV to rest, and test again"
    text = (
        f"PV is not steady, but drifts by {readable(np.ptp(rival.part('drift')), 2)} over the "
        f"record whatever CO does, which {effect if disqualifies else 'hardly changes the model'}."
    )
    return Finding("drift", text, disqualifies, stretch=(record.time[0], record.time[-1]))


def _zero(rival: Candidate, disqualifies: bool) -> Finding:
    if rival.sizes["zero"] * rival.slope < 0:
        cause, what = "inverse response", "first moves the wrong way, an inverse response"
    else:
        cause, what = "lead", "responds by a fast and a slow path, a lead"
    effect = (
        "which none of the four types can follow: tune with care, from a slow tuning"
        if disqualifies
        else "which the model follows well enough to tune by"
    )
    return Finding(cause, f"PV {what}, {effect}.", disqualifies)


def cycles(co: Floats) -> bool:
    """Whether CO swings between its high and low values at a steady pace."""
    low, high = np.percentile(co, [30, 70])
    sides = (co >= high)[(co <= low) | (co >= high)]
    intervals = np.diff(np.flatnonzero(np.diff(sides))[::2])
    return len(intervals) >= 2 and bool(intervals.std() < 0.25 * intervals.mean())
