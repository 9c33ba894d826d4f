"""Results by link."""

from hxsim import Scenario, simulate


def frame(query):
    return simulate(Scenario.from_query(query)).to_frame()


def summary(query):
    """Of the first run."""
    return simulate(Scenario.from_query(query)).summary()["runs"][0]


def typed(ask, link, entries):
    """Key by key, as the page sends it."""
    answer = ask(link)
    for name, text in entries:
        for end in range(len(text) + 1):
            answer = ask(answer["link"], *answer["drafts"], (name, text[:end]))
    return answer
