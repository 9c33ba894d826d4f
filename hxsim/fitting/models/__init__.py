"""A record, and the models that are fitted to it."""
