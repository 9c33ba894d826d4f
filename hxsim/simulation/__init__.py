"""From a scenario to its runs, with their scores and verdicts."""
