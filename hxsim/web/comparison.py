"""One sentence on how the tunings differ."""

from hxsim.numerals import readable
from hxsim.runs import ControlledRun, Run
from hxsim.scenario import plant_of
from hxsim.web.units import Units

_ALIKE = 1.05  # a ratio below this is no difference worth a word


def listed(names: list[str]) -> str:
    return " and ".join(filter(None, [", ".join(names[:-1]), names[-1]]))


def compare(runs: list[ControlledRun]) -> str:
    unstable = [run.name for run in runs if not run.margins]
    stable = [run for run in runs if run.margins]
    clauses = (
        [f"{listed(unstable)} {'is' if len(unstable) == 1 else 'are'} unstable"] if unstable else []
    )
    if stable:
        clauses.append(_compare_stable(stable, Units.of(runs[0].scenario)))
    return "; ".join(clauses) + "."


def _compare_stable(runs: list[ControlledRun], units: Units) -> str:
    steps = {run: run.step_scores for run in runs if run.step_scores}
    loads = {run: run.load_scores for run in runs if run.load_scores}
    if steps:
        verb, times = "settle", {run: s.settling_time for run, s in steps.items()}
        costs = {run: _overshoot(s.overshoot_pct) for run, s in steps.items()}
    elif loads:
        verb, times = "recover", {run: s.recovery_time for run, s in loads.items()}
        costs = {
            run: f"a peak of {units.quantity(s.peak_deviation, '{pv}')}" for run, s in loads.items()
        }
    else:
        return "Nothing changes in this run: add a setpoint or load change to compare tunings"

    done = sorted(((t, run) for run, t in times.items() if t is not None), key=lambda pair: pair[0])
    if not done:
        return _compare_errors(list(times), verb)
    (shortest, fastest), (longest, slowest) = done[0], done[-1]
    if len(done) == 1 or shortest == 0:
        text = f"{fastest.name} {verb}s in {units.duration(shortest)}, with {costs[fastest]}"
    else:
        ratio = longest / shortest
        pace = "about as soon as" if ratio < _ALIKE else f"{readable(ratio, 2)}× sooner than"
        text = f"{fastest.name} {verb}s {pace} {slowest.name}, with {costs[fastest]}"
        text += " for both" if costs[fastest] == costs[slowest] else f" against {costs[slowest]}"
    if late := [run.name for run, time in times.items() if time is None]:
        text += f"; {listed(late)} {'does' if len(late) == 1 else 'do'} not {verb} in time"
    return text.replace("against no overshoot", "against none")


def _overshoot(percent: float) -> str:
    return "no overshoot" if percent < 0.05 else f"{readable(round(percent, 1), 2)} % overshoot"


def _compare_errors(runs: list[ControlledRun], verb: str) -> str:
    best, worst = min(runs, key=lambda run: run.iae), max(runs, key=lambda run: run.iae)
    if len(runs) == 1:
        return f"{best.name} does not {verb} in time"
    if worst.iae <= _ALIKE * best.iae or not best.iae:
        return f"No tuning {verb}s in time, and their total errors are alike"
    less = readable(100 * (1 - best.iae / worst.iae), 2)
    return f"No tuning {verb}s in time; {best.name} has {less} % less total error than {worst.name}"


def describe_open_loop(run: Run) -> str:
    plant, units = plant_of(run.scenario), Units.of(run.scenario)
    steps = run.grid.steps(run.scenario.co, run.scenario.co0)
    if not steps:
        return "The output never changes in this run: add a change to see the process respond."
    move = float(run.co[steps[0].sample]) - run.scenario.co0
    return (
        f"An output step of {units.quantity(move, '{co}')} moves PV by "
        f"{units.quantity(plant.kp * move, '{pv}')}: nothing for {units.duration(plant.theta)}, "
        f"then 63 % of the way in another {units.duration(plant.tp)}."
    )
