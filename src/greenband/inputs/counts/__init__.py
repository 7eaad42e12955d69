"""Interval counts, in whatever layout they were delivered.

file -> blocks (tables found in it) -> tallies (one series each) -> survey (by signal, cleaned)
     -> profile (the mean day) or peak hour
"""
