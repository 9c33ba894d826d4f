"""What is stored: the scenario, its link, and who set each of its values."""
