"""What the Controller tab and the cards show. test_in_the_controller.py closes the loop with it."""

import pytest

from tests.support.markup import faceplate, find, table_rows, words
from tests.support.shortcuts import frame, typed


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("standard", ["−3.067 %/°C", "1.7 min", "0.3059 min"]),
        ("standard&form_time=s", ["−3.067 %/°C", "102 s", "18.35 s"]),
        ("band&form_time=repeats", ["16.3 % = 32.61 °C", "0.5882 repeats/min", "0.3059 min"]),
        ("band&co_span=50", ["8.152 % = 16.3 °C", "102 s", "18.35 s"]),
        ("standard&gain_unit=percent", ["6.134", "1.7 min", "0.3059 min"]),
        ("parallel&gain_unit=percent", ["6.134", "0.06013 1/s", "112.6 s"]),
        ("band&band_unit=pv", ["32.61 °C", "102 s", "18.35 s"]),
        ("parallel&form_time=min", ["−3.067 %/°C", "−1.804 %/(°C·min)", "−0.9381 %·min/°C"]),
        ("logix-pid", ["6.134", "0.06013 1/s", "112.6 s"]),
        ("logix-pide", ["6.134", "3.608 1/min", "1.876 min"]),
        ("esphome", ["0.03067 1/°C", "0.0003007 1/(°C·s)", "0.5629 s/°C"]),
    ],
)
def test_the_check_values_are_shown_with_their_units(ask, form, expected):
    answer = ask(f"c=aggressive,terms:pid&pv_span=200&tab=controller&form={form}")
    assert list(faceplate(answer).values())[:3] == expected


@pytest.mark.parametrize(
    ("link", "lines"),
    [
        ("form=klipper", "control: pid\npid_Kp: 5.1\npid_Ki: 0.051\npid_Kd: 51"),
        ("form=marlin&co_span=1e6", "M301 P0.00051 I0.0000051 D0.0051\n"),
        ("form=esphome", "heat_output: my_output\ncontrol_parameters:\n  kp: 0.02\n  ki: 0.0002\n"),
        ("form=arduino&dt=0.5", "2, 0.02, 20, DIRECT);\n// in setup():\npid.SetSampleTime(500);"),
    ],
)
def test_the_lines_to_paste(ask, link, lines):
    answer = ask(f"{link}&kp=0.5&tab=controller&c=manual,kc:2,ti:100,td:10")
    assert lines in find(answer["settings"], "pre")[0]["children"]
    assert lines in find(find(answer["settings"], "section"), "button")[0]["props"]["data-copy"]


@pytest.mark.parametrize(
    ("link", "numbers", "tuning"),
    [
        ("form=band&form_time=repeats&pv_span=200", ("50", "2", "0"), "kc:-1,ti:30,gain:2"),
        ("form=band&band_unit=pv", ("25", "90", "9"), "terms:pid,kc:-4,ti:90,td:9,gain:4"),
        ("gain_unit=percent&pv_span=200", ("4", "1.5", "0"), "kc:-2,ti:90,gain:4"),
        ("form=series", ("-2", "80", "20"), "terms:pid,kc:-2.5,ti:100,td:16"),
        ("form=parallel", ("-2", "0", "-10"), "terms:pd,kc:-2,td:5"),
        ("form=logix-pide&pv_span=400", ("8", "4", "0"), "kc:-2,ti:120,gain:8"),
        ("form=pid-compact", ("3", "0", "0"), "terms:p,kc:-3,gain:3"),
        ("form=klipper&kp=2", ("25.5", "1.275", "102"), "terms:pid,kc:10,ti:20,td:4,gain:25.5"),
        ("form=openplc", ("1.5", "60", "0"), "kc:-1.5,ti:60"),
    ],
)
def test_settings_are_typed_key_by_key_as_they_stand_on_the_faceplate(ask, link, numbers, tuning):
    entries = zip(("c0-kc", "c0-ti", "c0-td"), numbers, strict=True)
    answer = typed(ask, f"{link}&c=aggressive,terms:pid", entries)
    assert answer["errors"] == {}
    assert answer["link"].partition("&c=")[2].removesuffix(",origin:typed") == f"manual,{tuning}"
    assert answer["values"]["c0-kc"] == numbers[0]


@pytest.mark.parametrize(
    ("link", "key", "text", "reason"),
    [
        ("form=band", "ti", "50", "Type Band PB too"),
        ("form=arduino", "kc", "-2", "must be positive. The direction is set apart: REVERSE"),
        ("form=parallel", "ti", "0.1", "must have the sign of"),
        ("form=series", "td", "500", "Td must not be longer than Ti"),
        ("form=openplc", "ti", "0", "TR must not be 0"),
    ],
)
def test_a_setting_that_the_form_does_not_take_is_refused_with_the_reason(
    ask, link, key, text, reason
):
    assert reason in ask(link, (f"c0-{key}", text))["errors"][f"c0-{key}"]


def test_a_refused_setting_is_never_taken_for_another_forms_number(ask):
    waiting = ask("form=band", ("c0-ti", "50"))
    changed = ask(waiting["link"], *waiting["drafts"], ("form", "parallel"))
    assert (changed["link"], changed["drafts"]) == ("v=1&form=parallel", [])


def test_marlin_does_not_cool(ask):
    assert "drives heaters only" in words(ask("form=marlin&tab=controller")["settings"])


def test_an_output_span_of_100_is_taken_from_the_user_where_it_is_in_doubt(ask):
    answer = ask("form=esphome&co_max=60&co_unit=kW&tab=controller")
    assert (answer["values"]["co_span"], "output span" in words(answer["sheet"])) == ("", True)
    assert faceplate(ask(answer["link"], ("co_span", "100")))["kp"] == "0.01694 1/°C"


def test_differences_are_named_only_where_they_show(ask):
    assert "yours" not in words(ask("form=arduino&tab=controller")["settings"])
    said = words(ask("form=openplc&tab=controller&c=simc,terms:pid")["settings"])
    assert "D filter 0.1 (yours: 0) and D weight 0 (yours: 1)" in said


@pytest.mark.parametrize(
    ("form", "options"),
    [
        ("logix-pid", "alpha:0,aw:hold"),
        ("logix-pide-dependent", "alpha:0"),
        ("pid-compact", "wp:0.5,wd:0.5,alpha:0.5,aw:off"),  # it can be set to all of these
        ("arduino", "alpha:0,aw:clamp"),
        ("esphome", "alpha:0,aw:clamp"),
        ("klipper", "tf:0.7,aw:hold,dt:0.3"),  # Tf + T = 1 s
        ("marlin", "tf:3.04,aw:clamp,zone:10,dt:0.16"),  # Tf/(Tf + T) = 0.95
        ("openplc", "wd:1,alpha:0,aw:off"),
    ],
)
def test_one_click_simulates_each_controller_as_its_doc_says(ask, form, options):
    loop = "kp=1&dt=0.2&duration=300&sp=10:180&c=manual,kc:2,ti:60,td:4"
    answer = ask(
        f"{loop},wp:0.5,wd:0.5,alpha:0.5,aw:off&form={form}", pressed=("simulate-form", "")
    )
    assert list(frame(answer["link"]).co) == list(frame(f"{loop},{options}").co)


def test_the_sample_period_shown_is_the_tunings_own(ask):
    assert faceplate(ask("tab=controller&c=simc,dt:2.5"))["Sample period"] == "2.5 s"


def test_the_generic_table_shows_the_check_values(ask):
    answer = ask("c=aggressive,terms:pid&pv_span=200&tab=controller")
    assert [row["Aggressive PID"] for row in table_rows(answer["settings"])] == [
        "marginal",
        *("−3.067 %/°C", "1.7 min per repeat", "102 s per repeat", "0.5882 repeats per min"),
        *("0.3059 min", "18.35 s"),
        *("−3.067 %/°C", "−0.03007 %/°C per s", "−1.804 %/°C per min"),
        *("−56.29 %/°C · s", "−0.9381 %/°C · min"),
        *("6.134 %/%", "16.3 %", "direct: CO rises as PV rises"),
    ]


def test_settings_carry_their_verdict_and_warn_of_a_wrong_direction(ask):
    plate = words(
        find(ask("tab=controller&form=arduino&c=manual,kc:1,ti:60")["settings"], "section")
    )
    assert "unstable" in plate
    assert "This direction is wrong" in plate
