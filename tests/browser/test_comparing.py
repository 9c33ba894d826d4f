import re

from playwright.sync_api import expect

NAMES = "plot.data.map(trace => trace.name)"


def test_the_first_screen_answers_the_question_without_scrolling(visit):
    board = visit(fresh=True)
    signals = ("PV", "CO", "Delayed CO", "COi")
    assert board.plot(NAMES) == [
        "SP",
        *(f"{t} {s}" for t in ("Aggressive", "Moderate") for s in signals),
    ]
    expect(board.page.get_by_text("settles 5.4× sooner")).to_be_in_viewport(ratio=1)
    expect(board.page.get_by_role("row", name="Moderate")).to_be_in_viewport(ratio=1)
    assert {request.url.split("/")[2] for request in board.requests} == {
        board.page.url.split("/")[2]
    }


def test_hover_reads_every_tuning_in_both_plots(visit):
    board = visit()
    board.page.locator("#response-plot .nsewdrag").first.hover(force=True)
    expect(board.page.locator("#response-plot .hoverlayer")).to_contain_text(
        re.compile("Aggressive PV.*Aggressive CO.*Moderate PV.*Moderate COi")
    )


def test_a_drag_paints_as_it_goes_and_ends_in_full_on_the_last_value(visit):
    board = visit()
    history = board.page.evaluate("history.length")
    board.plot("{ window.paints = 0; plot.on('plotly_afterplot', () => paints++); }")
    board.drag("#c0-slider", (0.2, 0.5), (1.1, 0.5))
    board.has_link("&c=imc,tc:15300&c=moderate")
    board.until_plot("plot.data[1].name === 'IMC PV' && plot._fullData[1].y.length === 2401")
    expect(board.field("Rule, tuning 1")).to_have_value("imc")
    expect(board.field("Closed-loop time Tc, tuning 1")).to_have_value("255")
    assert board.page.evaluate("paints") > 2
    assert board.page.evaluate("history.length") == history


def test_cards_can_be_edited_duplicated_and_removed(visit):
    board = visit()
    board.field("Integral time Ti, tuning 1").fill("")
    board.page.keyboard.type("2,25", delay=30)
    board.has_link("&c=manual,kc:-1.69377,ti:135&c=moderate")
    expect(board.field("Integral time Ti, tuning 1")).to_have_value("2,25")
    board.press("Duplicate tuning 2")
    board.field("Rule, tuning 3").select_option("SIMC")
    board.press("Remove tuning 1")
    board.press("+ Add tuning")
    board.has_link("&colours=2,3&c=moderate&c=simc&c=aggressive")
    expect(board.field("Controller gain Kc, tuning 1")).to_have_value("-0.3388")
    board.unfold("Sampling, anti-windup")
    board.field("Own sample period T, tuning 1").fill("30")
    board.field("Anti-windup, tuning 1").select_option("Hold")
    board.has_link("&colours=2,3&c=moderate,dt:30,aw:hold&c=simc&c=aggressive")


def test_setpoint_changes_in_minutes_and_seconds(visit):
    board = visit()
    board.press("+ Add setpoint change")
    board.field("at, setpoint change 2").fill("45")
    board.field("to, setpoint change 2").fill("141")
    board.press("Remove setpoint change 1")
    board.unfold("Title and units")
    board.field("Times in").select_option("seconds")
    board.has_link("&sp=2700:141&time_unit=s")
    expect(board.field("at, setpoint change 1")).to_have_value("2700")


def test_a_bad_entry_is_marked_and_kept_over_the_last_good_plot(visit):
    board = visit()
    board.unfold("Process")
    lag = board.field("Time constant Tp")
    lag.fill("abc")
    board.field("Dead time θ").fill("1")
    board.has_link("&theta=60")
    expect(lag).to_have_value("abc")
    expect(lag).to_have_accessible_description("Time constant Tp must be a number.")
    board.sees("Out of date")
    assert len(board.plot(NAMES)) == 9
    lag.fill("2")
    board.has_link("&tp=120&theta=60")
    expect(board.page.get_by_text("Out of date")).to_have_count(0)


def test_signals_switch_and_the_loop_opens(visit):
    board = visit()
    board.press("COp")
    board.page.get_by_label("Signals").get_by_text("Open loop").click()
    board.until_plot(f"['Open loop PV', 'Moderate COp'].every(name => {NAMES}.includes(name))")
    board.unfold("Run")
    board.page.get_by_label("Mode", exact=True).get_by_text("Open loop").click()
    expect(board.field("to, manual output change 1")).to_have_value("42")
    board.sees("An output step of 3 %")


def test_zoom_survives_edits_and_reloads(visit):
    board = visit()
    board.drag("#response-plot .nsewdrag", (0.1, 0.2), (0.4, 0.9))
    expect(board.page).to_have_url(re.compile("zoom=.*zoom_pv="))
    board.field("Closed-loop time Tc, tuning 1").fill("1")
    expect(board.page).to_have_url(re.compile("tc:60"))
    for each in (board, visit(board.page.url)):
        assert [round(end) for end in each.plot("plot.layout.xaxis.range")] == [24, 36]
    board.page.locator("#response-plot .nsewdrag").first.dblclick(force=True)
    board.has_link("&zoom=all&c=imc,tc:60&c=moderate")
    board.press("From first change")
    board.until_plot("plot.layout.xaxis.range.join() === '20,60'")
