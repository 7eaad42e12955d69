"""Trajectories and trips to numbers, and the statistics over runs."""
