"""The links, lags and constraints that keep a schedule's dates in the planner's own program.

Start at by_links.py. Nothing here needs Java.
"""
