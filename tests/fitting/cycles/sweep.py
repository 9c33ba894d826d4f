"""How often the diagnosis is right: `python -m tests.fitting.cycles.sweep [FIRST_SEED [SEEDS]]`.

Each seed gives one record for every kind of loop and of process.
"""

import sys
from collections import Counter
from itertools import product

from hxsim.fitting.cycles.diagnosis import diagnose
from hxsim.fitting.search.controller import find_feedback
from hxsim.trends.trend import Trend
from tests.fitting.cycles.loops import KINDS, PROCESSES, record

GRADES = ("right", "unknown", "missed", "wrong")


def answer(log):
    """The cause that is given, or None. No model is fitted, which would take ten times as long."""
    trend = Trend(
        log.time, log.co, log.time, log.pv, [], None if log.sp is None else log.time, log.sp
    )
    feedback = find_feedback(trend, None)
    found = diagnose(trend, is_on_off=bool(feedback and feedback.is_on_off))
    return found and found.cause


def grade(said, cause):
    """To say that a quiet loop cycles is wrong, whatever the cause given."""
    if said == cause or (said == "not-valve" and cause in ("tuning", "outside")):
        return "right"
    return {"unknown": "unknown", None: "missed"}.get(said, "wrong") if cause else "wrong"


def sweep(seeds):
    """For each kind, how many records got each grade."""
    return {
        kind: Counter(
            grade(answer(record(kind, *case)), KINDS[kind]) for case in product(PROCESSES, seeds)
        )
        for kind in KINDS
    }


def main(first=4000, count=20):
    grades = sweep(range(first, first + count))
    total = sum(grades.values(), Counter())
    print("| Loop | Records | Right | Unknown | Cycle missed | Wrong |\n|---|---|---|---|---|---|")
    for kind, counts in (grades | {"all": total}).items():
        cells = [kind.replace("_", " "), counts.total(), *(counts[each] for each in GRADES)]
        print(f"| {' | '.join(map(str, cells))} |")
    print("\n" + ", ".join(f"{each} {total[each] / total.total():.1%}" for each in GRADES))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
