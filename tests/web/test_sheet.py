"""The before-and-after sheet. The check values are those of docs/controllers.md and model.md."""

from tests.support.markup import buttons, sheet, table_rows, words

PIDE = "form=logix-pide&pv_span=200&tab=controller"


def test_it_has_now_and_proposed_under_the_controllers_names_on_every_tab(ask):
    link = "form=logix-pide&pv_span=200&c=aggressive,alpha:0&c=manual,kc:-0.5,ti:30,alpha:0,gain:1"
    common = {"DGain": "0 (off)", "Direction": "ControlAction set", "DependIndepend": "cleared"}
    common |= {"PV span": "200 °C", "Output span": "100 %", "Sample period": "1 s"}
    common["Verdict"] = "robust"
    assert sheet(ask(link)) == {
        "Now": {"PGain": "1", "IGain": "2 1/min", **common},
        "Proposed": {"PGain": "3.388", "IGain": "2.606 1/min", **common},
    }
    assert "The sample period is assumed." in words(ask(link)["sheet"])


def test_it_says_what_gets_better_and_what_worse(ask):
    said = words(ask("c=aggressive&c=moderate,role:now")["sheet"])
    # A load's error is Ti/Kc: Moderate has a fifth of Aggressive's gain.
    assert "Better: it settles in 4.7 min instead of 26 min; 80 % less error after a load" in said
    assert "Worse: 8.4 % overshoot instead of none; less margin (Ms 1.70 instead of 1.11)." in said


def test_an_unstable_present_tuning_and_an_equal_one(ask):
    assert "no longer swings" in words(ask("c=simc&c=manual,kc:-9,ti:70")["sheet"])
    assert "can stay" in words(ask("c=simc&c=manual,kc:-1.524,ti:78")["sheet"])
    assert "can stay. Worse: it settles" in words(
        ask("c=moderate&c=manual,kc:-0.42,ti:78")["sheet"]
    )


def test_the_proposal_is_the_quickest_robust_one_until_the_user_chooses(ask):
    answer = ask(f"{PIDE}&c=ziegler-nichols&c=moderate&c=simc&c=manual,kc:-1,ti:30&name4=As found")
    assert "Now As found Proposed SIMC" in words(answer["sheet"])
    answer = ask(answer["link"], pressed=("give-role", "c1:proposed"))
    answer = ask(answer["link"], pressed=buttons(answer["settings"])["Use as now"])
    answer = ask(answer["link"], pressed=("remove", "c0"))
    assert "Now SIMC Proposed Moderate" in words(answer["sheet"])


def test_the_score_table_speaks_the_chosen_form(ask):
    (row,) = table_rows(ask(f"{PIDE}&c=aggressive,terms:pid")["scores"])
    shown = [row[key] for key in ("PGain", "IGain 1/min", "DGain min", "Direction")]
    assert shown == ["6.13", "3.61", "1.88", "ControlAction set"]


def test_settable_options_are_listed(ask):
    rows = sheet(ask("form=pid-compact&c=simc,terms:pid,wp:0.7,wd:0.2,alpha:0.3"))["Proposed"]
    assert [rows[name] for name in ("PWeighting", "DWeighting", "TdFiltRatio")] == [
        "0.7",
        "0.2",
        "0.3",
    ]
