"""One sentence on how the tunings differ."""

from typing import NamedTuple

from hxsim.advice.feed_forward import compare_peaks
from hxsim.advice.wording import listed, percent, said_of
from hxsim.inputs.numerals import readable
from hxsim.scenario.provenance import Origin, origin_of
from hxsim.scenario.scenario import Scenario
from hxsim.scenario.units import Units
from hxsim.simulation.run import ControlledRun, Run, has_feed_forward
from hxsim.simulation.running import run_without_limits, without_noise

_ALIKE = 1.05  # a ratio below this is no difference worth a word
_SLIGHT_OVERSHOOT = 3  # %


def compare(runs: list[ControlledRun]) -> str:
    failed = {run.name: run.failure for run in runs if run.failure}
    faults = {
        ("is unstable", "are unstable"): [run.name for run in runs if not run.margins],
        ("never reaches the setpoint", "never reach the setpoint"): [
            name for name, failure in failed.items() if failure.misses_setpoint
        ],
        ("cycles", "cycle"): [name for name, each in failed.items() if not each.misses_setpoint],
    }
    clauses = [said_of(names, *verbs) for verbs, names in faults.items() if names]
    sound = [run for run in runs if run.margins and not run.failure]
    if has_feed_forward(sound) and all(run.load_scores for run in sound):
        return "; ".join([*clauses, compare_peaks(sound)])
    if sound:
        sound = _featured(sound)
        # A fit brings its noise unasked, so the sentence looks past it.
        origins = {origin_of(runs[0].scenario, key) for key in ("noise", "resolution")}
        is_noisy = Origin.PAGE in origins
        compared = [without_noise(run) for run in sound] if is_noisy else sound
        said = _compare_sound(compared, Units.of(runs[0].scenario))
        clauses.append(said + " (noise apart)" * is_noisy)
    return "; ".join(clauses) + "." + _hidden_overshoot(sound)


def _featured(runs: list[ControlledRun]) -> list[ControlledRun]:
    """Those that the user named, or else added. One alone is set against the best of the next."""

    def interest(run: ControlledRun) -> int:
        is_added = run.tuning not in Scenario.tunings and run.tuning.origin != "recommended"
        return 2 if run.tuning.name else int(is_added)

    highest = max(map(interest, runs))
    chosen = [run for run in runs if interest(run) == highest]
    if len(chosen) == 1 and len(runs) > 1:
        others = [run for run in runs if run not in chosen]
        chosen.append(min(others, key=lambda run: (-interest(run), run.iae)))
    return [run for run in runs if run in chosen]


def _hidden_overshoot(runs: list[ControlledRun]) -> str:
    """A limit that holds CO back can make a tuning look calmer than it is."""
    for run in [run for run in runs if run.step_scores and run.saturated.any()][:2]:
        seen, free = run.step_scores, run_without_limits(run).step_scores
        if seen and free and seen.rise_time is not None:
            hidden = free.overshoot_pct - seen.overshoot_pct
            if hidden > max(seen.overshoot_pct, _SLIGHT_OVERSHOOT):
                return (
                    f" Saturation hides {run.name}'s overshoot: a smaller step would give "
                    f"{percent(free.overshoot_pct)}."
                )
    return ""


class _Outcome(NamedTuple):
    """Of a run's first setpoint change, or else of its first load change."""

    name: str
    time: float | None  # to settle or recover
    cost: str  # the overshoot or the peak
    iae: float
    offset: float | None  # that keeps it from ever settling
    is_interrupted: bool

    @staticmethod
    def of(run: ControlledRun, units: Units) -> "_Outcome | None":
        if step := run.step_scores:
            time, cost = step.settling_time, percent(step.overshoot_pct)
        elif load := run.load_scores:
            time, cost = load.recovery_time, units.quantity(load.peak_deviation, "{pv}")
        else:
            return None
        change = (run.setpoint_steps or run.load_steps)[0]
        offset, following = run.lasting_offset(change), run.interruption(change)
        return _Outcome(run.name, time, cost, run.iae, offset, bool(following))


def _compare_sound(runs: list[ControlledRun], units: Units) -> str:
    stepped = [run for run in runs if run.step_scores]
    outcomes = [each for run in stepped or runs if (each := _Outcome.of(run, units))]
    if not outcomes:
        return "Nothing changes in this run: add a setpoint or load change to compare tunings"
    verb, cost = ("settle", "{} overshoot") if stepped else ("recover", "a peak of {}")
    deadline = "before the next change" if outcomes[0].is_interrupted else "within the run"

    done = {outcome: outcome.time for outcome in outcomes if outcome.time is not None}
    offsets = {each: each.offset for each in outcomes if each.offset and each not in done}
    if not (done or offsets) and len(outcomes) > 1:
        return f"No tuning {verb}s {deadline}; {_compare_errors(outcomes)}"
    clauses = [_compare_times(done, verb, cost, units)] if done else []
    if late := [outcome.name for outcome in outcomes if outcome not in done | offsets]:
        clauses.append(f"{said_of(late, 'does', 'do')} not {verb} {deadline}")
    if offsets:
        sizes = listed([units.quantity(abs(offset), "{pv}", 2) for offset in offsets.values()])
        names = [each.name for each in offsets]
        clauses.append(f"{said_of(names, 'leaves an offset', 'leave offsets')} of {sizes}")
    return "; ".join(clauses)


def _compare_times(times: dict[_Outcome, float], verb: str, cost: str, units: Units) -> str:
    fast, *others = sorted(times, key=lambda outcome: times[outcome])
    price = cost.format(fast.cost)
    if not others or not times[fast]:
        return f"{fast.name} {verb}s in {units.duration(times[fast])}, with {price}"
    slow = others[-1]
    ratio = times[slow] / times[fast]
    pace = "about as soon as" if ratio < _ALIKE else f"{readable(ratio, 2)}× sooner than"
    if fast.cost == slow.cost:
        return f"{fast.name} {verb}s {pace} {slow.name}, both with {price}"
    other = "none" if slow.cost == "no" else slow.cost
    return f"{fast.name} {verb}s {pace} {slow.name}, with {price} against {other}"


def _compare_errors(outcomes: list[_Outcome]) -> str:
    best, *_, worst = sorted(outcomes, key=lambda outcome: outcome.iae)
    if worst.iae <= _ALIKE * best.iae:
        return "their total errors are alike"
    less = readable(100 * (1 - best.iae / worst.iae), 2)
    return f"{best.name} has {less} % less total error than {worst.name}"


def describe_open_loop(run: Run) -> str:
    units = Units.of(run.scenario)
    steps = run.grid.steps(run.scenario.co, run.scenario.co0)
    if not steps:
        return "The output never changes in this run: add a change to see the process respond."
    move = float(run.co[steps[0].sample]) - run.scenario.co0
    effect = run.plant.describe_step(move, units.quantity)
    return f"An output step of {units.quantity(move, '{co}')} {effect}."
