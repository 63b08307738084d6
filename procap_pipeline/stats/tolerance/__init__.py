"""Limits that hold a share `coverage` of a population, with a given `confidence`."""
