"""Improve a plan by trying small changes in a simulation: the queue model's, or SUMO's."""
