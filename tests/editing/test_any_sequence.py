"""Seeded sequences of edits and buttons, checked against a ledger of what the user has set.

The ledger knows only what was typed. A value may leave it by the user's own hand, or with a
message that names it.
"""

import random

import pytest

from hxsim import Scenario
from hxsim.control.forms import FORMS
from hxsim.control.processes import PROCESSES
from hxsim.editing.edit import EditRequest, edit
from hxsim.scenario.scenario import read_link

STEPS = 30
STARTS = [
    "",
    # These two are as earlier releases wrote them.
    "form=arduino&c=simc,alpha:0,aw:clamp&c=manual,kc:-1,ti:50,alpha:0,aw:clamp,gain:1",
    "source=a.csv&source_flags=found&c=simc&c=manual,kc:-1,ti:50&name2=As found",
]
# By key: what is typed, with the value that it means, and a word that a message about it must have.
VALUES = {
    "dt": ({"1": 1, "2": 2, "500 ms": 0.5}, "sample period"),
    "duration": ({"1 h": 3600, "0.5 h": 1800}, "duration"),
    "co_max": ({"100": 100, "80": 80}, "upper output limit"),
    "co_span": ({"100": 100, "255": 255}, "output span"),
    "pv_span": ({"200": 200, "50 to 100": 50}, "PV span"),
    "pv_unit": ({"°C": "°C", "°F": "°F"}, "PV unit"),
    "noise": ({"0": 0, "0.1": 0.1}, "noise"),
    "load_theta": ({"0.01 h": 36}, "load dead time"),
    "plant_theta": ({"0.02 h": 72}, "plant"),
    "title": ({"TIC-1": "TIC-1"}, "title"),
}
OPTIONS = {
    "name": {
        name: name for name in ("Mine", "As found", "Best for load, Ms 2", "Present settings")
    },
    "wp": {"0.5": 0.5, "1": 1},
    "wd": {"0": 0, "1": 1},
    "aw": {"hold": "hold", "jacket": "jacket"},
    "zone": {"50": 50},
    "ff": {"static": "static"},
}
UNRELATED = {
    "kp": ["-0.4", "2", "0"],
    "tp": ["0.02 h", "soon"],
    "pv0": ["140", "20"],
    "co0": ["39", "10", "150"],
    "process": list(PROCESSES),
    "form": list(FORMS),
    "form_time": ["s", "min"],
    "band_unit": ["pv", "percent"],
}
FITS = [
    "kp=1&tp=100&theta=10&pv0=20&source=a.csv&source_dt=1&auto=co_max&stated=pv_unit,co_unit",
    "kp=-2&tp=50&theta=9&pv_unit=bar&source=b.csv&source_dt=2&auto=co_max&stated=pv_unit"
    "&c=simc&c=manual,kc:-1,ti:60,role:now,origin:fitted&name2=As found",
]
BUTTONS = [("add-tuning", ""), ("add-tuning", "manual,kc:-1,ti:90,origin:map"), ("add-present", "")]
BUTTONS += [("add-change", "load"), ("simulate-form", ""), ("confirm-limits", "")]


class User:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.page = edit(EditRequest(link=STARTS[seed % len(STARTS)]))
        self.values, self.options, self.gains = {}, {}, {}
        self.has_said_now = any(tuning.role == "now" for tuning in self.cards.values())
        self.cards_seen = self.cards

    @property
    def cards(self):
        return dict(zip(self.page.rows.identities["c"], self.page.scenario.tunings, strict=True))

    def send(self, *entries, pressed=None):
        """Tells whether the entries were accepted."""
        rows = self.page.rows
        self.page = edit(
            EditRequest(
                link=self.page.scenario.to_query(),
                identities=rows.identities,
                first_unused=rows.first_unused,
                entries=entries,
                pressed=pressed,
            )
        )
        return not self.page.refused

    def pick(self, choices):
        return self.random.choice(list(choices))

    def act(self):
        # Over a slow line, the cards on the screen are those of some steps ago.
        if self.random.random() < 0.6:
            self.cards_seen = self.cards
        card = self.pick(self.cards_seen)
        acts = [self.set_value, self.set_option, self.set_other] * 3
        self.pick([*acts, self.type_gain, self.type_gain, self.press, self.press_on, self.adopt])(
            card
        )

    def set_value(self, _):
        key = self.pick(VALUES)
        text, value = self.pick(VALUES[key][0].items())
        if self.send((key, text)):
            self.values[key] = value

    def set_option(self, card):
        key = self.pick(OPTIONS)
        text, value = self.pick(OPTIONS[key].items())
        if self.send((f"c{card}-{key}", text)) and card in self.cards:
            self.options[card, key] = value

    def set_other(self, _):
        key = self.pick(UNRELATED)
        self.send((key, self.pick(UNRELATED[key])))

    def type_gain(self, card):
        if self.send((f"c{card}-kc", "2")) and card in self.cards:
            self.gains[card] = self.numbers(self.cards[card])

    @staticmethod
    def numbers(tuning):
        return tuning.gain or tuning.kc, tuning.ti, tuning.td, tuning.action

    def press(self, _):
        button = self.pick(BUTTONS)
        self.has_said_now |= button[0] == "add-present"
        self.send(pressed=button)

    def press_on(self, card):
        name, value = self.pick([("remove", ""), ("duplicate", ""), ("give-role", "now")])
        self.has_said_now |= value == "now"
        others = {
            identity: tuning.rule for identity, tuning in self.cards.items() if identity != card
        }
        self.send(pressed=(f"c{card}-{name}", value))
        assert (
            others.items() <= {identity: each.rule for identity, each in self.cards.items()}.items()
        )

    def adopt(self, _):
        fit, is_same = self.pick(FITS), self.random.random() < 0.7
        # Cards get new identities, so each of the user's is followed by a name of its own.
        is_kept = {
            card: each.rule == "manual" and each.origin != "fitted"
            for card, each in self.cards.items()
        }
        followed = {f"card {card}": card for card in self.cards if is_kept[card]}
        for name, card in followed.items():
            self.send((f"c{card}-name", name))
            self.options[card, "name"] = name
        present = {card for card, each in self.cards.items() if each.role == "now"}
        self.send(pressed=("adopt-same" if is_same else "adopt-other", fit))
        self.has_said_now = "role:now" in fit or (self.has_said_now and is_same)
        new = {
            followed[each.name]: card for card, each in self.cards.items() if each.name in followed
        }
        said = " ".join(self.page.messages)
        cleared = {card for name, card in followed.items() if f"“{name}”" in said}
        expected = (
            {*followed.values()} - cleared - (present if "present settings" in said else set())
        )
        assert {*new} == (expected if is_same else set())
        self.options = {
            (new[card], key): v for (card, key), v in self.options.items() if card in new
        }
        self.gains = {new[card]: numbers for card, numbers in self.gains.items() if card in new}
        if not is_same:
            assert self.page.scenario.pv_span is None
            assert self.page.scenario.title == ""
            self.values = {}

    def check(self):
        scenario, said = self.page.scenario, " ".join(self.page.messages)
        for key, value in list(self.values.items()):
            if getattr(scenario, key) != value:
                assert VALUES[key][1] in said, f"{key} changed in silence"
                del self.values[key]
        for (card, key), value in self.options.items():
            if card in self.cards:
                assert getattr(self.cards[card], key) == value
        for card, numbers in list(self.gains.items()):
            if card in self.cards and self.numbers(self.cards[card]) != numbers:
                assert "read in the new unit" in said, "typed settings changed in silence"
                del self.gains[card]

        link = scenario.to_query()
        assert read_link(link) == (scenario, [])
        assert Scenario.from_query(link) == scenario
        assert sum(tuning.role == "now" for tuning in scenario.tunings) <= self.has_said_now


@pytest.mark.parametrize("seed", [*range(40), 72, 352])
def test_what_the_user_set_stays_and_the_link_opens_to_the_same_scenario(seed):
    user = User(seed)
    for _ in range(STEPS):
        user.act()
        user.check()
    assert user.page.scenario != Scenario()
