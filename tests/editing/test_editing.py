import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hxsim import Scenario, Tuning
from hxsim.control.forms import FORMS
from hxsim.control.processes import PROCESSES
from hxsim.editing.edit import EditRequest, edit
from hxsim.inputs.parameters import kinds


@pytest.mark.parametrize(
    ("name", "text", "written"),
    [
        ("tp", "2,5", "tp=150"),
        ("tp", " 1.1 ", "tp=66"),
        ("kp", "−0.6", "kp=-0.6"),
        ("dt", "30", "dt=30"),
        ("sp0-time", "10", "sp=600:138.4"),
        ("c0-tc", "2", "c=imc,tc:120&c=moderate"),
        ("c0-slider", "1", "c=imc,tc:384&c=moderate"),
        ("c0-ti", "2", "c=manual,kc:-1.69377,ti:120&c=moderate"),
        ("c1-kc", "-1", "c=aggressive&c=manual,kc:-1,ti:78"),
        ("c1-rule", "imc", "c=aggressive&c=imc,tc:384"),
        ("c0-terms", "pid", "c=aggressive,terms:pid&c=moderate"),
        ("c0-terms", "p", "c=manual,terms:p,kc:-1.69377&c=moderate"),
        ("c0-wp", "0,5", "c=aggressive,wp:0.5&c=moderate"),
        ("tp", "90 s", "tp=90&time_unit=s"),
        ("tp", "0.025h", "tp=90"),
        ("duration", "0.5 d", "duration=43200"),
        ("dt", "250 ms", "dt=0.25"),
        ("dt", "0,5 MIN", "dt=30"),
        ("c0-ti", "100 sec", "time_unit=s&c=manual,kc:-1.69377,ti:100&c=moderate"),
        ("sp0-time", "1e3s", "sp=1000:138.4&time_unit=s"),
        ("c1-name", "A, b", "name2=A,%20b"),
    ],
)
def test_an_entry_goes_into_the_link(ask, name, text, written):
    assert ask("", (name, text))["link"] == f"v=1&{written}"


@pytest.mark.parametrize("text", ["", "abc", "NaN", "inf", "1e300", "0", "-1", "1 2", "4 kg", "s"])
def test_a_bad_entry_is_kept_and_named_while_good_ones_apply(ask, text):
    answer = ask("", ("tp", text), ("c0-ti", text), ("theta", "1"))
    assert "Time constant Tp" in answer["errors"]["tp"]
    assert "Integral time Ti" in answer["errors"]["c0-ti"]
    assert answer["values"]["tp"] == text
    assert answer["link"] == "v=1&theta=60"
    assert "stale" in answer["flags"]


def test_a_refused_entry_applies_once_another_makes_room(ask):
    refused = ask("c=simc", ("co0", "150"), ("theta", "0"))
    assert list(refused["errors"]) == ["co0", "theta"]
    answer = ask("c=simc", *refused["drafts"], ("co_max", "200"), ("c0-rule", "moderate"))
    assert answer["link"].startswith("v=1&theta=0&co0=150&co_max=200&")
    assert (answer["link"].endswith("&c=moderate"), answer["errors"]) == (True, {})


def test_a_refused_entry_follows_its_card_and_yields_to_the_slider(ask):
    assert ask("", ("c1-kc", "x"), pressed=("c0-remove", ""))["drafts"] == [["c1-kc", "x"]]
    assert ask("", ("c1-kc", "x"), ("c1-slider", "0"))["drafts"] == []


def test_changes_can_be_added_up_to_the_limit(ask):
    answer = {"link": ""}
    for _ in range(49):
        answer = ask(answer["link"], pressed=("add-change", "sp"))
    assert len(Scenario.from_query(answer["link"]).sp) == 50
    assert "at most 50" in ask(answer["link"], pressed=("add-change", "sp"))["message"]


def test_there_are_one_to_six_tunings(ask):
    assert "1 to 6" in ask("&c=simc" * 6, pressed=("add-tuning", ""))["message"]
    assert "1 to 6" in ask("c=simc", pressed=("c0-remove", ""))["message"]


def test_a_fitted_model_keeps_the_title_and_the_tunings(ask):
    mine = "title=T&c=manual,kc:1,ti:9&c=imc,tc:384&c=simc&noise=1"
    answer = ask(mine, pressed=("adopt", "tp=10&theta=0"))
    assert answer["link"].startswith("v=1&tp=10&theta=0&")
    assert "&noise=1&title=T&" in answer["link"]
    assert answer["link"].endswith("&c=manual,kc:1,ti:9&c=imc,tc:10&c=moderate")


def test_the_best_tuning_loses_that_name_when_it_is_changed(ask):
    best = ask("c=simc", pressed=("add-best", ""))["link"]
    assert "name2=Best" in best
    assert "name2" not in ask(best, ("c1-kc", "-4"))["link"]


@pytest.mark.parametrize("tuning", ["imc,tc:60", "manual,kc:-1,ti:60"])
def test_a_name_that_the_user_gave_outlasts_any_edit(ask, tuning):
    answer = ask(f"c={tuning}&name1=Best for winter", ("c0-tc", "2"), ("theta", "1"))
    assert answer["values"]["c0-name"] == "Best for winter"


def test_the_best_tuning_keeps_a_name_of_the_users_and_is_not_added_twice(ask):
    best = ask("c=simc", pressed=("add-best", ""))["link"]
    again = ask(best, pressed=("add-best", ""))
    assert again["link"] == best
    assert "already" in again["message"]
    renamed = ask(best, ("c1-name", "Best for setpoint, Ms 2"))["link"]
    assert ask(renamed, ("theta", "1"))["values"]["c1-name"] == "Best for setpoint, Ms 2"


def after(edited, **action):
    """The next round, with the identities that the browser would send."""
    rows = {"identities": edited.rows.identities, "first_unused": edited.rows.first_unused}
    return edit(EditRequest(link=edited.scenario.to_query(), **rows, **action))


def test_an_edit_that_was_made_before_a_removal_finds_its_own_row():
    edited = edit(EditRequest(link="sp=10:139,20:138,30:137&c=simc&c=amigo&c=moderate"))
    for row in ("c0", "c0", "sp0"):
        edited = after(edited, pressed=(f"{row}-remove", ""))
    edited = after(edited, entries=[("c1-name", "Mine"), ("sp1-value", "130")])
    assert edited.scenario.tunings == (Tuning("amigo", name="Mine"), Tuning("moderate"))
    assert edited.scenario.sp == ((20, 130), (30, 137))


def test_an_edit_of_a_removed_card_does_not_reach_the_card_that_is_added_next():
    edited = after(
        edit(EditRequest(link="", pressed=("c1-remove", ""))), pressed=("add-tuning", "")
    )
    late = after(edited, entries=[("c1-name", "Late")])
    assert late.scenario == edited.scenario
    assert "left out" in late.messages[0]


NAMES = [*kinds(Scenario), "sp0-time", "sp0-value", "c0-tc", "c0-kc", "c0-ti", "c0-dt", "c0-slider"]
NAMES += ["c0-td", "c0-alpha", "c0-wp", "c0-tf", "c0-zone"]
EXTREMES = ["0", "1e-9", "1e-6", "-1e-9", "1e9", "-1e9", "1e7", "5e-324", "0.001", "2", ""]
PRESSES = [None, ("add-change", "load"), ("c0-rule", "manual"), ("c1-rule", "itae-load")]
PRESSES += [("suit", ""), ("zoom-to", "response"), ("c0-terms", "pd"), ("simulate-form", "")]
PRESSES += [("process", key) for key in PROCESSES]


@pytest.mark.slow
@settings(max_examples=250)
@given(
    st.lists(st.tuples(st.sampled_from(NAMES), st.sampled_from(EXTREMES)), max_size=6),
    st.sampled_from(["robustness", "controller", "model"]),
    st.sampled_from(PRESSES),
    st.sampled_from(list(PROCESSES)),
    st.sampled_from(list(FORMS)),
)
def test_every_extreme_entry_gives_a_page_and_a_link_that_opens(
    ask, entries, tab, pressed, process, form
):
    answer = ask(
        f"duration=200&sp=10:138&tab={tab}&process={process}&form={form}&c=moderate,terms:pid&c=imc,tc:9",
        *entries,
        pressed=pressed,
    )
    assert Scenario.from_query(answer["link"]).to_query() == answer["link"]


def test_a_load_change_is_added_halfway_to_the_end(ask):
    assert ask("", pressed=("add-change", "load"))["link"] == "v=1&load=2400:5"


def test_a_best_tuning_that_does_not_exist_is_refused_in_words(ask):
    assert "no finite best" in ask("theta=0", pressed=("add-best", ""))["message"]


def test_a_late_edit_outlasts_reset_only_if_its_cards_do():
    for link, name in (("theta=60", "Late"), ("c=simc&c=amigo", "")):
        reset = edit(EditRequest(link=link, pressed=("open", "")))
        assert after(reset, entries=[("c1-name", "Late")]).scenario.tunings[1].name == name
