"""Does a loop in automatic cycle, and why?"""
