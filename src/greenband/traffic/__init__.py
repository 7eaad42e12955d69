"""Analytic traffic: capacity, splits, dispersion and delay."""
