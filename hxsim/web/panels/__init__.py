"""The parts of the page. Each builds its layout and fills it for a scenario."""
