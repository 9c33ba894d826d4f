"""What is typed from a faceplate stays as typed, and the simulation becomes that controller."""

import pytest
from pytest import approx  # noqa: PT013

from hxsim import InputError, Scenario, simulate
from hxsim.control.forms import FORMS
from tests.support.markup import buttons, find, sheet, table_rows, words
from tests.support.shortcuts import frame, summary, typed

PRESENT = [("c0-kc", "1.2"), ("c0-ti", "2.5"), ("c0-td", "0.05")]


def card(answer, row="c0"):
    return [answer["values"][f"{row}-{key}"] for key in ("kc", "ti", "td")]


def gains(answer):
    run = summary(answer["link"])
    return [run["kc"], run["ti_s"], run["td_s"]]


@pytest.mark.parametrize("order", [1, -1], ids=["gains first", "span first"])
def test_gains_and_span_can_be_typed_in_any_order(ask, order):
    answer = typed(ask, "form=logix-pide", [*PRESENT, ("pv_span", "200")][::order])
    assert (card(answer), answer["errors"]) == (["1.2", "2.5", "0.05"], {})
    # PGain = |Kc|·200/100, IGain = PGain/Ti and DGain = PGain·Td, in minutes
    assert gains(answer) == approx([-0.6, 28.8, 2.5])


@pytest.mark.parametrize(
    ("form", "entry", "kc"),
    [
        ("logix-pide&pv_span=200", ("pv_span", "50"), -2.4),
        ("logix-pide&pv_span=200", ("co_span", "16"), -0.096),
        ("logix-pide&pv_span=200", ("kp", "3"), 0.6),
        ("logix-pide&pv_span=200", ("process", "integrating"), -0.6),
        ("band&pv_span=200", ("pv_span", "400"), -100 / 1.2 / 4),
        ("klipper&kp=1", ("pv_unit", "°F"), 1.2 / 2.55 / 1.8),
        ("pid-compact", ("co_span", "4095"), -1.2 * 40.95),
    ],
)
def test_typed_settings_outlast_a_later_span_unit_or_process_through_the_link(ask, form, entry, kc):
    link = typed(ask, f"form={form}", PRESENT)["link"]
    answer = ask(link, entry) if entry[0] == "process" else typed(ask, link, [entry])
    assert card(answer) == ["1.2", "2.5", "0.05"]
    assert gains(answer)[0] == approx(kc)


def test_a_computed_tuning_keeps_its_kc_instead(ask):
    link = "form=logix-pide&pv_span=200&c=manual,kc:-2,ti:60"
    assert card(typed(ask, link, [("pv_span", "50")]))[0] == "1"


def test_typed_gains_wait_for_their_span_and_are_not_passed_off_as_simulated(ask, client):
    answer = typed(ask, "form=logix-pide", PRESENT)
    assert card(ask(answer["link"])) == ["1.2", "2.5", "0.05"]
    assert ("PV span" in answer["texts"]["stale"], find(answer["sheet"], "table")) == (True, [])
    assert table_rows(answer["scores"])[0]["Verdict"] == "needs the span"
    with pytest.raises(InputError, match="PV span"):
        simulate(Scenario.from_query(answer["link"]))
    assert client.get(f"/data.csv?{answer['link']}").status_code == 400
    other = ask(answer["link"], ("form", "parallel"))
    assert card(other) == ["", "", ""]
    assert "needs:pv_span" in other["flags"]
    assert card(ask(other["link"], ("pv_span", "200")))[0] == "-0.6"


def test_another_form_restates_typed_gains_and_leads_back_to_them(ask):
    there = ask(typed(ask, "form=logix-pide&pv_span=200", PRESENT)["link"], ("form", "standard"))
    assert card(there) == ["-0.6", "0.48", "0.04167"]
    back = ask(ask(there["link"], ("form", "logix-pide"))["link"], ("pv_span", "100"))
    assert card(back) == ["1.2", "2.5", "0.05"]


@pytest.mark.parametrize(
    ("form", "asked"),
    [
        ("standard", []),
        ("arduino", []),
        ("marlin", ["co_span"]),
        ("pid-compact", ["co_span"]),
        ("band&band_unit=pv", ["co_span"]),
        ("logix-pid", ["pv_span", "co_span"]),
    ],
)
def test_only_the_spans_that_a_form_needs_are_asked_for(ask, form, asked):
    flags = ask(f"form={form}")["flags"]
    assert [flag.removeprefix("needs:") for flag in flags if flag.startswith("needs:")] == asked


def test_the_direction_is_shown_with_an_unsigned_gain_and_warned_of_when_it_is_wrong(ask):
    answer = ask("form=arduino", ("c0-kc", "2"))
    assert answer["texts"]["c0-direction"].startswith("Direction: REVERSE")
    assert table_rows(answer["scores"])[0]["Direction"] == "REVERSE"
    followed = ask(answer["link"], ("kp", "0.5"))
    assert (gains(followed)[0], "followed the process: DIRECT" in followed["message"]) == (2, True)

    given = ask(answer["link"], pressed=("c0-flip-sign", ""))
    assert given["texts"]["c0-opposed"] == "Wrong for this process. "
    assert "wrong direction" in words(given["notices"])
    assert "wrong direction" in words(given["sheet"])
    assert gains(ask(given["link"], ("kp", "-2")))[0] == 2  # now it is a fact


def test_a_heaters_gains_can_be_typed_before_its_process(ask):
    answer = typed(ask, "form=marlin", [("c0-kc", "22.2"), ("c0-ti", "1.08"), ("c0-td", "114")])
    assert (card(answer), "is for a heater" in words(answer["notices"])) == (
        ["22.2", "1.08", "114"],
        True,
    )


@pytest.mark.parametrize("detour", ["pi", "p", "pd"])
def test_a_term_that_is_switched_off_and_on_keeps_its_typed_time(ask, detour):
    off = ask("c=manual,kc:-1,ti:91,td:7", ("c0-terms", detour))
    assert ask(off["link"], ("c0-terms", "pid"))["link"].endswith("terms:pid,kc:-1,ti:91,td:7")


@pytest.mark.parametrize(
    ("link", "name", "unit", "key"),
    [("", "theta", "s", "theta"), ("", "c0-ti", "s", "ti"), ("form=series", "c0-ti", "min", "ti")],
)
def test_a_typed_unit_is_kept_for_the_next_bare_number(ask, link, name, unit, key):
    answer = typed(ask, link, [(name, f"0.15 {unit}")])
    assert answer["values"][name] == "0.15"
    scenario = Scenario.from_query(typed(ask, answer["link"], [(name, "0.2")])["link"])
    assert getattr(scenario.tunings[0] if key == "ti" else scenario, key) == (
        0.2 if unit == "s" else 12
    )


@pytest.mark.parametrize(
    ("form", "dt", "options"),
    [
        ("logix-pid", 1, "alpha:0,aw:hold"),
        ("pid-compact", 1, "wd:1,alpha:0.2"),
        ("klipper", 0.3, "tf:0.7,aw:hold"),  # Tf + T = 1 s
        ("marlin", 0.16, "tf:3.04,aw:clamp,zone:10"),  # Tf/(Tf + T) = 0.95
        ("esphome", 60, "alpha:0,aw:clamp"),
        ("wpilib", 0.02, "wd:1,alpha:0,aw:clamp"),
    ],
)
def test_choosing_a_controller_applies_its_law_to_every_card_and_to_new_ones(
    ask, form, dt, options
):
    loop = "kp=0.533&sp=60:165&duration=600&pv_span=200"
    answer = ask(f"{loop}&c=simc", ("form", form))
    for spec in ("", "manual,kc:9,ti:99,td:9"):
        answer = ask(answer["link"], pressed=("add-tuning", spec))
    written_out = "".join(
        f"&c={c},{options}" for c in ("simc", "aggressive", "manual,kc:9,ti:99,td:9")
    )
    assert list(frame(answer["link"]).co) == list(frame(f"{loop}&dt={dt}{written_out}").co)
    assert [row["Tuning"] for row in table_rows(answer["scores"])][:2] == ["SIMC", "Aggressive"]
    back = Scenario.from_query(ask(answer["link"], ("form", "standard"))["link"])
    assert (back.dt, back.tunings[0]) == (1, Scenario.from_query("c=simc").tunings[0])


def test_a_link_that_names_a_controller_keeps_its_numbers(ask):
    assert ask("form=marlin&kp=1")["link"] == "v=1&kp=1&form=marlin"


def test_a_zone_follows_the_unit_of_pv(ask):
    answer = ask(ask("kp=1", ("form", "marlin"))["link"], ("pv_unit", "°F"))
    assert answer["values"]["c0-zone"] == "18"


@pytest.mark.parametrize("form", [key for key, form in FORMS.items() if not form.is_generic])
def test_options_and_a_typed_period_outlast_a_look_at_any_controller(ask, form):
    mine = "v=1&dt=2&duration=900&sp=60:139&c=aggressive,wp:0.5,dt:4,aw:hold,zone:5"
    assert ask(ask(mine, ("form", form))["link"], ("form", "standard"))["link"] == mine


def test_what_the_maker_decides_is_shown_and_cannot_be_edited(ask):
    answer = ask("kp=1&dt=2&c=aggressive,wp:0.5,aw:off", ("form", "klipper"))
    assert [answer["values"][name] for name in ("c0-wp", "c0-aw", "dt")] == ["1", "hold", "2"]
    assert {"c0-wp", "c0-aw", "c0-dt"} <= {*answer["locked"]}
    assert "0.3 s is simulated" in answer["texts"]["makers-period"]
    assert "makers-period" in answer["flags"]


def test_a_setting_of_the_maker_starts_at_its_default_and_can_be_set_to_ours(ask):
    chosen = ask("c=simc,terms:pid", ("form", "pid-compact"))
    assert sheet(chosen)["SIMC"]["DWeighting"] == "1"
    link = ask(chosen["link"], ("c0-wd", "0"), ("c0-alpha", "0.1"))["link"]
    rows = sheet(ask(link))["SIMC"]
    assert (rows["DWeighting"], rows["TdFiltRatio"]) == ("0", "0.1")


def test_an_older_link_loses_its_makers_law_with_that_controller(ask):
    older = "form=marlin&kp=1&dt=0.16&c=simc,tf:3.04,aw:clamp,zone:10"
    assert ask(older, ("form", "standard"))["link"].endswith("&c=simc")


def test_a_typed_gain_and_its_direction_outlast_a_look_at_other_controllers(ask):
    answer = first = typed(ask, "form=logix-pide&pv_span=200", PRESENT)
    for form in ("klipper", "marlin", "openplc", "logix-pide"):
        answer = ask(answer["link"], ("form", form))
        assert gains(answer) == gains(first)
    assert card(answer) == ["1.2", "2.5", "0.05"]
    assert answer["texts"]["c0-direction"] == "Direction: ControlAction set. "


def test_the_best_tuning_is_found_under_the_controllers_own_filter(ask):
    link = ask("kp=1&tp=30&theta=3&best_terms=pid&c=simc", ("form", "klipper"))["link"]
    best = simulate(Scenario.from_query(ask(link, pressed=("add-best", ""))["link"])).summary()
    assert (best["runs"][1]["ms"], best["runs"][1]["dt_s"]) == (approx(1.59, abs=2e-3), 0.3)
    assert best["runs"][1]["td_s"]


def test_a_span_is_asked_for_and_narrow_limits_are_not_offered_as_it(ask):
    answer = ask("form=klipper&kp=1&co_min=20&co_max=60&tab=controller")
    assert (answer["values"]["co_span"], find(answer["sheet"], "table")) == ("", [])
    ((label, press),) = buttons(answer["sheet"]).items()
    assert label == "It runs from 0 to 100 %"
    assert sheet(ask(answer["link"], pressed=press))["Moderate"]["Output span"] == "100 %"
    assert buttons(ask("form=esphome&co_min=-100")["sheet"]) == {}


@pytest.mark.parametrize(
    ("name", "text", "span"),
    [
        ("pv_span", "50-250", "200 °C"),
        ("pv_span", "-50 to 150", "200 °C"),
        ("co_span", "4-20", "16 %"),
        ("pv_span", "1,000", None),
        ("co_span", "4 mA", None),
    ],
)
def test_a_span_may_be_a_range_and_a_refused_one_outdates_the_sheet(ask, name, text, span):
    answer = typed(ask, "form=logix-pide&pv_span=9", [(name, text)])
    if span:
        assert span in sheet(answer)["Moderate"].values()
    else:
        assert answer["link"] == "v=1&form=logix-pide&pv_span=9"
        assert answer["values"][name] == text
        assert "stale" in answer["flags"]


@pytest.mark.parametrize(
    ("form", "unit", "ti"),
    [
        ("band", ("form_time", "min"), 150),
        ("band", ("band_unit", "pv"), 2.5),
        ("series", ("form_time", "repeats"), 24),
    ],
)
def test_correcting_a_forms_unit_keeps_the_present_numbers(ask, form, unit, ti):
    link = ask(f"form={form}&kp=1&pv_span=200", pressed=("add-present", ""))["link"]
    answer = ask(typed(ask, link, [*PRESENT[:2], ("c0-td", "0")])["link"], unit)
    assert (card(answer), gains(answer)[1]) == (["1.2", "2.5", "0"], ti)
    assert "Now Present settings Proposed Aggressive" in words(answer["sheet"])


def test_typed_gains_stay_facts_after_a_look_at_a_form_whose_span_is_missing(ask):
    link = typed(ask, "form=klipper&kp=1", PRESENT)["link"]
    back = ask(ask(link, ("form", "logix-pid"))["link"], ("form", "klipper"))
    assert card(ask(back["link"], ("co_span", "1"))) == ["1.2", "2.5", "0.05"]


def test_a_remedy_leaves_the_present_settings_as_they_are(ask):
    answer = typed(ask, "form=arduino&c=moderate,role:now", [("c0-kc", "2"), ("c0-ti", "0")])
    mended = sheet(ask(answer["link"], pressed=buttons(answer["notices"])["Add integral action"]))
    assert (mended["Now"]["Ki"], mended["Proposed"]["Kp"]) == ("0 (off)", "2 %/°C")
    assert mended["Proposed"]["Ki"] != "0 (off)"


def test_marlin_is_tried_on_a_whole_heat_up(ask):
    hot_end = [("kp", "2.5"), ("tp", "120 s"), ("theta", "6"), ("pv0", "25"), ("co0", "0")]
    for answer in (
        typed(ask, ask("", ("form", "marlin"))["link"], hot_end),
        ask(typed(ask, "", hot_end)["link"], ("form", "marlin")),
    ):
        assert {row["Verdict"] for row in table_rows(answer["scores"])} == {"never reaches SP"}
        assert "Do not use these" in words(answer["sheet"])
        assert "Tried for a setpoint of 205 °C" in words(answer["sheet"])


OLDER_MARLIN = (
    "form=marlin&kp=1.2&tp=150&theta=6&pv0=20&co0=0&co_max=255&co_span=255&dt=0.16&sp=10:200"
    "&duration=600&c=manual,kc:22,ti:20,td:5,gain:22,tf:3.04,aw:clamp,zone:25,role:now"
    "&c=aggressive,tf:3.04,aw:clamp,zone:25"
)


def test_an_older_link_gives_its_law_and_its_firmwares_zone_to_a_new_tuning(ask):
    answer = ask(ask(OLDER_MARLIN, ("form", "marlin-bed"))["link"], pressed=("add-tuning", ""))
    written_out = frame(f"{OLDER_MARLIN}&c=moderate,tf:3.04,aw:clamp,zone:25")
    assert frame(answer["link"]).equals(written_out)


@pytest.mark.parametrize(
    ("typed_in", "units"),
    [
        ("logix-pide", [("gain_unit", "percent"), ("gain_unit", "units")]),
        ("series&gain_unit=percent", [("gain_unit", "units")]),
        ("series", [("form_time", "min")]),
    ],
)
def test_the_units_of_another_form_do_not_change_the_present_settings(ask, typed_in, units):
    first = typed(ask, f"form={typed_in}&kp=1&pv_span=400&c=simc,role:now", PRESENT)
    answer = typed(ask, first["link"], [("form", "parallel"), *units])
    assert gains(answer) == gains(first)


def test_a_loop_gain_of_minus_one_has_no_offset_to_divide_for(ask):
    assert "wrong sign" in words(ask("kp=0.5&c=manual,terms:p,kc:-2")["notices"])
