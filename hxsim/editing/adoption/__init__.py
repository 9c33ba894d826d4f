"""Taking a fitted model into the comparison.

The result starts from the fit. Of the earlier scenario it gets the user's preferences, and, if it
is the same loop, what they set by hand. Nothing else can reach it.
"""
