"""What the page chooses for the user: a run to suit the process, tunings, and a view."""
