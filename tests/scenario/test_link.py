import json
from urllib.parse import quote

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from hxsim import InputError, Scenario, Tuning, simulate
from hxsim.inputs.parameters import kinds
from hxsim.scenario.scenario import read_link
from tests.support.servers import ROOT
from tests.support.strategies import scenarios

EXAMPLE = "v=1&theta=60&sp=1530:138.4,2700:141&c=aggressive&c=imc,tc:120,dt:30"
RELEASED = [json.loads(line) for line in (ROOT / "tests/links.jsonl").read_bytes().splitlines()]


def test_the_documented_example_reads_and_writes_back():
    tunings = (Tuning("aggressive"), Tuning("imc", tc=120, dt=30))
    scenario = Scenario(theta=60, sp=((1530, 138.4), (2700, 141)), tunings=tunings)
    assert Scenario.from_query(EXAMPLE) == scenario
    assert scenario.to_query() == EXAMPLE
    assert Scenario().to_query() == "v=1"


@pytest.mark.parametrize("released", RELEASED, ids=lambda released: released["link"][:50])
def test_released_links_still_open_whole_with_the_same_results(released):
    """links.jsonl records what each release gave. Add lines to it; never change one."""
    scenario = Scenario.from_query(released["link"])
    assert scenario.to_query() == released["link"]
    for run, expected in zip(simulate(scenario).summary()["runs"], released["runs"], strict=True):
        for key, value in expected.items():
            assert run[key] == (pytest.approx(value, 1e-5, 1e-9) if type(value) is float else value)


def test_every_key_is_in_a_released_link():
    links = "&".join(released["link"] for released in RELEASED)
    assert [key for key in kinds(Scenario) if f"&{key}=" not in links] == []


@settings(max_examples=150)
@given(scenarios())
def test_round_trip(scenario):
    assert Scenario.from_query(scenario.to_query()) == scenario


@pytest.mark.parametrize(
    "mangled",
    [
        f"?{EXAMPLE}",
        f"https://plant.example/tools/?{EXAMPLE}#top",
        quote(EXAMPLE, safe="=&"),
        quote(EXAMPLE, safe=""),
        EXAMPLE.replace("&", "&amp;"),
        EXAMPLE.replace("&", "&amp;amp;"),
        EXAMPLE.upper(),
        EXAMPLE.replace(",", " ,%20").replace("=", " = ").replace(":", "+:+"),
        EXAMPLE.removeprefix("v=1&"),
        f"{EXAMPLE}&kp=%E2%88%920.533&duration=3.6e+3&",
        f"utm_source=mail&{EXAMPLE}&fbclid=1&GCLID=2",
    ],
)
def test_mangled_links_are_understood(mangled):
    assert Scenario.from_query(mangled).to_query() == EXAMPLE


@pytest.mark.parametrize(
    ("fault", "words"),
    [
        ("kp=0", "kp: .* must not be 0"),
        ("kp=nan", "kp: .* must be a number"),
        ("kp=1e999", "kp: .* must be between"),
        ("tp=", "tp: .* is empty"),
        ("tp=-1", "tp: .* greater than 0"),
        ("theta=-1", "theta: .* not be negative"),
        ("duration=3,600", "duration: .* ambiguous"),
        ("duration=200001", "duration: .* 200,000"),
        ("dt=4000", "dt: .* longer than the duration"),
        ("co_min=100&co_max=0", "co_min: .* below the upper"),
        ("co0=101", "co0: .* within the output limits"),
        ("mode=auto", "mode: .* closed, open"),
        ("sp=10", "sp: .* time:value"),
        ("sp=1:2,1:3", "sp: .* same time"),
        ("load=" + ",".join(f"{time}:1" for time in range(51)), "load: .* at most 50"),
        ("c=fast", "c: .* must be one of"),
        ("c=imc", "c: .* needs tc"),
        ("c=manual,kc:1,ti:0", "c: .* Ti must be greater than 0"),
        ("c=moderate,kc:1", "c: .* does not take kc"),
        ("c=moderate,td:1", "c: .* does not take td"),
        ("c=moderate,tz:1", "c: .* “tz” is unknown"),
        ("c=simc,terms:p", "c: .* PI or PID"),
        ("c=manual,terms:pd,kc:1", "c: .* needs td"),
        ("c=manual,terms:p,kc:1,ti:5", "c: .* does not take ti"),
        ("c=simc,wp:1.1", "c: .* between 0 and 1"),
        ("zeta=0", "zeta: .* greater than 0"),
        ("process=oscillating&c=simc", "c: .* undefined"),
        ("process=integrating&theta=0", "c: .* undefined"),
        ("c=moderate,dt:0.001", "c: .* 200,000"),
        ("&".join(["c=simc"] * 7), "c: .* at most 6"),
        ("name3=x", "name3: .* no such tuning"),
        ("title=%FF", "title: .* damaged"),
        ("kp=1&kp=2", "kp: .* twice"),
        ("v=2", "v: .* version 1 only"),
        ("thetta=60", "thetta: .* unknown"),
    ],
)
def test_a_fault_is_named_and_the_rest_loads(fault, words):
    with pytest.raises(InputError, match=words):
        Scenario.from_query(fault)
    scenario, problems = read_link(f"pv0=150&{fault}")
    assert scenario.pv0 == 150
    assert problems


def test_a_fault_costs_only_the_part_that_it_is_in():
    query = "tp=x&co0=150&co_max=200&dt=1e5&sp=1:2,3:,5:6&c=nope&c=simc,aw:x,dt:2&name2=Kept"
    scenario, problems = read_link(query)
    assert scenario.to_query() == "v=1&co0=150&co_max=200&sp=1:2,5:6&c=simc,dt:2&name1=Kept"
    assert sorted(problem.field for problem in problems) == ["c", "c", "dt", "sp", "tp"]


def test_an_endless_link_is_refused():
    with pytest.raises(InputError, match="32,000"):
        Scenario.from_query("title=" + "x" * 40_000)


@given(st.lists(st.sampled_from([*kinds(Scenario), *"c&=,:-.0159e%", "imc", "tc"]) | st.text()))
def test_any_text_gives_a_scenario_that_can_be_written_back(pieces):
    scenario, _ = read_link("".join(pieces))
    assert Scenario.from_query(scenario.to_query()) == scenario
