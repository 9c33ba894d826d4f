"""Which type the automatic choice takes."""

from hxsim.fitting.models.process_types import FIRST_ORDER, INTEGRATING, OSCILLATING, TWO_LAGS
from hxsim.fitting.verdict.case import Case
from hxsim.fitting.verdict.checks import GAIN_EXTRAPOLATED, findings, passes

# Simplest first, each with how far its score may be behind the best to count as about as good.
_ABOUT_AS_GOOD = {INTEGRATING: 4, FIRST_ORDER: 3, TWO_LAGS: 3, OSCILLATING: 3}


def choose(cases: dict[str, Case]) -> Case:
    """The simplest type that explains the record about as well as any; a usable one if so."""
    weights = cases[FIRST_ORDER.key].model.weights
    if not cases[OSCILLATING.key].model.fit.dynamics.overshoots:  # so it is two lags, or nearly
        cases = cases | {OSCILLATING.key: cases[TWO_LAGS.key]}
    good = [
        cases[process_type.key]
        for process_type, slack in _ABOUT_AS_GOOD.items()
        if weights.handicap(process_type) <= slack
    ]
    # Where the gain is out of sight, the type that needs none may still do.
    if any(finding.cause == GAIN_EXTRAPOLATED for finding in findings(good[0])):
        good.append(cases[INTEGRATING.key])
    likeliest = cases[weights.basis.process_type.key]
    return next((case for case in good if passes(findings(case))), likeliest)
