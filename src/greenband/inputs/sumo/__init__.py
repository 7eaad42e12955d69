"""A user's SUMO network, routes and programs as a `Network`."""
