"""Interval counts: from a table of dates, times and signals to a street's Profile."""
