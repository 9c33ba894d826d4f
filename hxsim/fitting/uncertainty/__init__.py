"""How likely each candidate is, and how sure the model is."""
