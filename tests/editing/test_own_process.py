"""From the heat exchanger to a process of one's own: by typing, by type, and from a fit."""

import pytest
from pytest import approx  # noqa: PT013

from hxsim import Scenario, Tuning, simulate
from hxsim.control.processes import PROCESSES
from tests.support.markup import table_rows, words
from tests.support.shortcuts import summary, typed

FLOW = [("kp", "2.5"), ("tp", "4 s"), ("theta", "1 s"), ("pv0", "50"), ("co0", "40")]
IN_MINUTES = [("kp", "2.5"), ("tp", "0.07"), ("theta", "0.02"), ("pv0", "50"), ("co0", "40")]


def shows_a_whole_response(scenario):
    result = simulate(scenario)
    slowest = max(run["settling_time_s"] for run in result.summary()["runs"])
    co = result.to_frame().co
    return 0.3 < slowest / scenario.duration < 0.95 and scenario.co_min < co.min() < co.max() < 100


def test_the_run_follows_a_typed_process_and_says_so(ask):
    answer = typed(ask, "", FLOW)
    scenario = Scenario.from_query(answer["link"])
    assert (scenario.tp, scenario.theta, scenario.time_unit) == (4, 1, "s")
    assert scenario.dt <= 0.05
    assert shows_a_whole_response(scenario)
    assert answer["notices"] == []
    assert answer["texts"]["auto-duration"] == f"duration {scenario.duration:g} s"
    assert "setpoint step" in ask("", ("pv0", "50"))["message"]


@pytest.mark.parametrize("process", PROCESSES)
@pytest.mark.parametrize(("tp", "theta"), [("20 ms", "5 ms"), ("3 h", "4 min"), ("9 s", "5 min")])
def test_it_follows_every_type_at_any_speed(ask, process, tp, theta):
    link = ask("", ("tp", tp), ("theta", theta), ("kp", "7"), ("pv0", "3"))["link"]
    assert shows_a_whole_response(Scenario.from_query(ask(link, ("process", process))["link"]))


@pytest.mark.parametrize(
    ("entry", "written"),
    [(("theta", "1.6"), "theta=96"), (("tp", "0.7"), "tp=42"), (("kp", "-0.8"), "kp=-0.8")],
)
def test_a_small_change_leaves_the_run_alone(ask, entry, written):
    assert typed(ask, "", [entry])["link"] == f"v=1&{written}"


def test_opening_a_link_changes_nothing_but_offers_one_button(ask):
    link = "v=1&kp=2.5&tp=4&theta=1&pv0=50&co0=40"
    opened = ask(link)
    assert (opened["link"], "Choose them" in words(opened["notices"])) == (link, True)
    suited = ask(link, pressed=("suit", ""))
    assert shows_a_whole_response(Scenario.from_query(suited["link"]))
    assert suited["notices"] == []


def test_what_the_user_set_stays_even_at_its_default(ask):
    mine = ask("", ("dt", "1"), ("sp0-value", "60"), ("time_unit", "min"))["link"]
    scenario = Scenario.from_query(typed(ask, mine, IN_MINUTES)["link"])
    assert (scenario.dt, scenario.sp, scenario.time_unit) == (1, ((1530, 60),), "min")
    assert 1560 < scenario.duration < 1600


def test_the_unit_never_changes_under_a_number_that_is_typed_in_it(ask):
    scenario = Scenario.from_query(typed(ask, "", [("tp", "0.15"), ("theta", "0.025")])["link"])
    assert (scenario.tp, scenario.theta, scenario.time_unit) == (9, 1.5, "min")


def test_a_close_up_holds_the_response_and_little_else(ask):
    answer = ask("tp=4&theta=1", pressed=("zoom-to", "response"))
    start, end = Scenario.from_query(answer["link"]).zoom
    assert 1520 < start < 1530
    assert 1560 < end < 1590  # moderate settles in 4·(Tc + θ) = 36 s
    assert "zoom-to:response" in answer["flags"]


@pytest.mark.parametrize("zoom", ["zoom=4000:5000", "zoom_pv=10:20", "zoom_co=80:90"])
def test_a_zoom_without_data_is_dropped(ask, zoom):
    assert ask(zoom)["link"] == "v=1"


@pytest.mark.parametrize(
    ("process", "written"),
    [
        ("two-lags", "process=two-lags&tp=58.5&tp2=19.5"),
        ("oscillating", "process=oscillating"),
        ("integrating", "process=integrating&rate=-0.006833"),
    ],
)
def test_another_type_resembles_the_present_process_and_leads_back_to_it(ask, process, written):
    there = ask("", ("process", process))
    assert there["link"].startswith(f"v=1&{written}")
    back = Scenario.from_query(ask(there["link"], ("process", "first-order"))["link"])
    assert (back.kp, back.tp, back.theta) == (-0.533, 78, 48)


def test_changing_the_type_carries_the_plant_and_the_load_and_mends_the_tunings(ask):
    link = "plant_kp=-1.066&load=600:1.066&c=cohen-coon,terms:pid&c=simc"
    answer = ask(link, ("process", "integrating"))
    scenario = Scenario.from_query(answer["link"])
    assert (scenario.plant_rate, scenario.load) == (approx(-1.066 / 78, 1e-3), ((600, -2),))
    assert scenario.tunings == (Tuning("moderate", terms="pid"), Tuning("simc"))
    assert {flag for flag in answer["flags"] if flag.startswith("has:")} == {
        "has:rate",
        "has:tp2",
        "has:theta",
    }


DISTRUSTED = "source=oven.csv&source_fit=R² 0.6&source_verdict=It drifts.&source_flags=distrusted"


def test_a_distrusted_model_carries_its_caveat_into_the_verdicts_and_the_report(ask):
    answer = ask("", pressed=("adopt", DISTRUSTED))
    said = "The model was fitted to oven.csv (R² 0.6). It drifts."
    assert answer["texts"]["caveat"].endswith(said)
    assert said in answer["texts"]["report"]
    assert {row["Verdict"] for row in table_rows(answer["scores"])} == {
        "robust, if the model holds"
    }
    assert "edited since" in ask(answer["link"], ("kp", "-0.6"))["texts"]["report"]
    assert "source" not in ask(answer["link"], pressed=("forget-source", ""))["link"]


@pytest.mark.parametrize("entry", [("theta", "1"), ("plant_kp", "-1"), ("dt", "2"), ("c1-wp", "0")])
def test_a_tuning_is_called_the_best_only_for_what_it_was_found_for(ask, entry):
    best = "c=simc&c=manual,kc:-1.5,ti:85&name2=Best for setpoint, Ms 1.59"
    assert "Best" in ask(best, ("c0-tc", "2"), ("title", "x"))["link"]
    assert "Best" not in ask(best, entry)["link"]


def test_a_tuning_keeps_its_colour_when_another_is_removed(ask):
    def colours(answer):
        lines = {t["name"]: t["line"]["color"] for t in answer["figure"]["data"]}
        return [card["props"]["className"] for card in answer["cards"]], lines["SIMC PV"]

    three = ask("c=aggressive&c=moderate&c=simc")
    two = ask(three["link"], pressed=("c0-remove", ""))
    assert colours(two) == (["card tuning-1", "card tuning-2"], colours(three)[1])
    assert colours(ask(two["link"], pressed=("add-tuning", "")))[0][2] == "card tuning-0"


@pytest.mark.parametrize(
    ("link", "entry"),
    [
        ("", ("c0-name", "x" * 41)),
        ("", ("max_ms", "0")),
        ("mode=open", ("c0-kc", "x")),
        ("process=integrating", ("tp", "x")),
        ("c=manual,terms:p,kc:-1", ("c0-ti", "x")),
    ],
)
def test_a_refused_entry_that_the_plots_would_not_show_does_not_grey_them(ask, link, entry):
    answer = ask(link, entry)
    assert (list(answer["errors"]), "stale" in answer["flags"]) == ([entry[0]], False)


def test_another_type_brings_back_neither_the_demos_setpoint_nor_other_values(ask):
    mine = ask("", *FLOW)["link"]
    assert Scenario.from_query(ask(mine, ("process", "two-lags"))["link"]).sp[0][1] == 70
    back = ask(ask(mine, ("process", "integrating"))["link"], ("process", "first-order"))
    assert (back["values"]["kp"], back["values"]["tp"]) == ("2.5", "4")


def test_a_rule_that_a_new_type_replaces_is_named(ask):
    assert "SIMC became Moderate" in ask("c=simc", ("process", "oscillating"))["message"]


@pytest.mark.parametrize(
    "link", ["c=manual,terms:p,kc:-5", "process=oscillating&zeta=0.05&c=manual,terms:p,kc:-0.15"]
)
def test_a_new_integral_term_keeps_the_loop_about_as_robust(ask, link):
    before, after = summary(link), summary(ask(link, ("c0-terms", "pi"))["link"])
    assert (after["kc"], bool(after["ti_s"])) == (before["kc"], True)
    assert after["ms"] <= 1.21 * before["ms"]


def test_an_example_keeps_the_users_controller_without_its_span_and_reset_does_not(ask):
    assert ask("form=band&pv_span=9", pressed=("open", "tp=5"))["link"] == "v=1&tp=5&form=band"
    assert ask("form=band", pressed=("open", ""))["link"] == "v=1"
