"""Synchro's UTDF export as a scenario folder."""
