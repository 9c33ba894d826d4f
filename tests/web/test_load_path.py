"""The load's own path and feed-forward on the page. The block is worked out by hand: its gain is
−load_kp/Kp, its lead Tp, its lag load_tp, and its delay load_theta − θ.
"""

import numpy as np
import pytest
from pytest import approx  # noqa: PT013

from hxsim import Scenario, fit_file
from tests.support.markup import sheet, table_rows, trace, words

FLOW = "sp=&load=300:1&load_unit=kg/s&load_kp=2&load_tp=120&load_theta=70"
BLOCK = (
    "gain +3.752 %/(kg/s), Feed-forward lead 78 s, Feed-forward lag 120 s, Feed-forward delay 22 s"
)


def test_feed_forward_is_offered_only_while_there_is_a_load(ask):
    assert ["c0-has:ff" in ask(link)["flags"] for link in ("", FLOW)] == [False, True]


def test_the_block_is_on_the_sheet_in_the_report_and_in_the_diagram(ask):
    answer = ask(f"{FLOW}&tab=model&c=aggressive,ff:dynamic,role:proposed")
    assert sheet(answer)["Proposed"]["Feed-forward gain"] == "+3.752 %/(kg/s)"
    assert BLOCK in answer["texts"]["report"]
    assert "load gain 2 °C/(kg/s) load lag 2 min load dead time 1.167 min" in words(
        answer["diagram"]
    )
    assert BLOCK.replace("Feed-forward ", "") in words(answer["diagram"])
    assert trace(answer, "Aggressive · dynamic feed-forward COff")["yaxis"] == "y3"
    assert "Its path" not in words(ask("tab=model&load=300:1")["diagram"])


def test_a_wrong_model_costs_what_feed_forward_had_won(ask):
    link = f"{FLOW}&c=aggressive,ff:dynamic"
    right, wrong = (table_rows(ask(each)["scores"])[0] for each in (link, f"{link}&plant_kp=-0.4"))
    assert float(right["Load peak °C"]) < 0.01 < 0.1 < float(wrong["Load peak °C"])


def upset(pv_unit="°C"):
    """A flow step of 2 that raises PV by 3, with a lag of 40 s after 15 s."""
    time = np.arange(300)
    pv = 140 + 3 * -np.expm1(-np.maximum(time - 45, 0) / 40)
    pv += np.random.default_rng(0).normal(0, 0.01, len(time))
    rows = (f"{t},{5 + 2 * (t >= 30)},{y:.3f}" for t, y in zip(time, pv, strict=True))
    file = "\n".join([f"Time (s),Flow (kg/s),Outlet ({pv_unit})", *rows]).encode()
    return fit_file(file, co="Flow", pv="Outlet").query


def test_a_fit_becomes_the_loads_path_and_leaves_the_process_and_tunings(ask):
    answer = ask("theta=60&c=simc", pressed=("adopt-load", upset()))
    scenario = Scenario.from_query(answer["link"])
    assert (scenario.load_kp, scenario.load_tp, scenario.load_theta) == approx((1.5, 40, 15), 0.01)
    assert (scenario.kp, scenario.theta, scenario.source) == (-0.533, 60, "")
    assert (scenario.load_unit, len(scenario.load), "caveat" in answer["flags"]) == (
        "kg/s",
        1,
        False,
    )
    assert answer["link"].endswith("&c=simc")


def test_a_distrusted_path_keeps_its_caveat_until_it_is_typed_over(ask):
    fitted = "source=two.txt&source_verdict=It drifts.&source_flags=distrusted"
    first = ask("", pressed=("adopt-load", fitted))
    answer = ask(first["link"], pressed=("adopt-load", f"{fitted}&kp=3"))
    assert answer["texts"]["caveat"].endswith("path was fitted to two.txt. It drifts.")
    assert "caveat" not in ask(answer["link"], ("load_kp", "2"))["flags"]


@pytest.mark.parametrize(
    ("link", "why"), [("pv_unit=bar", "in bar"), ("process=integrating", "ramps")]
)
def test_a_path_that_cannot_belong_to_this_loop_is_refused(ask, link, why):
    answer = ask(link, pressed=("adopt-load", upset()))
    assert (why in answer["message"], answer["link"]) == (True, f"v=1&{link}")
