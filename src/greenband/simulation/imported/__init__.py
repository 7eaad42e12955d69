"""Simulate a user's own SUMO files, and never write to them or beside them."""
