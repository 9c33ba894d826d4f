"""What the record is, whether its model can be trusted, and what to do next."""
