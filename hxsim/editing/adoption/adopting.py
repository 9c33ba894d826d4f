"""What the buttons that take up a fit do. Each is given the link that the fit opens."""

from dataclasses import replace

from hxsim.control.tuning import FOR_ANY_PROCESS, present_among
from hxsim.design.examples import lesson_of
from hxsim.design.proposals import with_proposals
from hxsim.design.run_defaults import (
    open_run_keys,
    with_added_change,
    with_suited_run,
)
from hxsim.editing.adoption.tunings import adapted, carried_tunings, offered_tunings, with_estimate
from hxsim.editing.adoption.values import in_form_of, with_model_of
from hxsim.editing.consequences import without_outdated_best
from hxsim.editing.controller import with_form
from hxsim.inputs.errors import InputError
from hxsim.inputs.numerals import excerpt, rounded
from hxsim.scenario import old_links
from hxsim.scenario.parts import model_of
from hxsim.scenario.provenance import Origin, origin_of
from hxsim.scenario.scenario import Scenario
from hxsim.scenario.values import NO_ZOOM, PREFERENCES


def read_fit(query: str) -> Scenario:
    return old_links.upgraded(Scenario.from_query(query))


def adopt_first(scenario: Scenario, query: str) -> Scenario:
    """Adopt a fit where there was nothing to ask. The user's values stay, but no example's do."""
    return adopt_for_same_loop(emptied(scenario) if lesson_of(scenario) else scenario, query)


def adopt_for_another_loop(scenario: Scenario, query: str) -> Scenario:
    return adopt_for_same_loop(emptied(scenario), query)


def emptied(scenario: Scenario) -> Scenario:
    """Keep only the user's preferences. A controller that a file named was that loop's."""
    if origin_of(scenario, "form") is Origin.FILE:
        scenario = with_form(scenario, Scenario.form)
    return Scenario(**{key: getattr(scenario, key) for key in PREFERENCES})


def adopt_for_same_loop(scenario: Scenario, query: str) -> Scenario:
    fitted = read_fit(query)
    before = in_form_of(scenario, fitted)
    adopted = with_model_of(scenario, fitted)
    run_keys = open_run_keys(adopted)
    carried = carried_tunings(before, adopted)
    # The present settings take part, as their zone is the firmware's.
    now = present_among(carried)
    stand_ins = (now, FOR_ANY_PROCESS) if now else (FOR_ANY_PROCESS,)
    adopted = with_proposals(replace(adopted, tunings=stand_ins), run_keys)
    carried = [adapted(tuning, before, adopted) for tuning in carried]
    tunings = with_estimate(carried, adopted, fitted)
    offered = offered_tunings(before, adopted, tunings)
    adopted = with_suited_run(replace(adopted, tunings=(*offered, *tunings)), run_keys)
    return without_outdated_best(before, adopted)


def adopt_as_load(scenario: Scenario, query: str) -> Scenario:
    """Take a fit whose input was the disturbance as the load's path. The process stays."""
    fitted = read_fit(query)
    path = model_of(fitted)
    if not (path.lag and model_of(scenario).lag):
        raise InputError("load_kp", "Where PV ramps, type the load's gain in the output's units.")
    if fitted.pv_unit and scenario.pv_unit and fitted.pv_unit != scenario.pv_unit:
        raise InputError(
            "pv_unit",
            f"That fit's PV is in {fitted.pv_unit}, and this loop's in {scenario.pv_unit}. Fit or "
            "type the loop's own process first.",
        )
    caveat = f"The load's path was fitted to {fitted.source}. {fitted.source_verdict}"
    adopted = replace(
        scenario,
        load=(),  # Any earlier one was in another unit.
        load_kp=path.gain,
        load_tp=rounded(path.lag, 4),
        load_theta=rounded(path.delay, 4),
        load_unit=fitted.co_unit,
        load_caveat=excerpt(caveat, 399) if "distrusted" in fitted.source_flags else "",
        tab="response",
        **NO_ZOOM,
    )
    return with_added_change(adopted, "load")
