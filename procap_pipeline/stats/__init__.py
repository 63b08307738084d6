"""Numerics: arrays in, frozen dataclasses out.

These modules use `scipy.special` and not `scipy.stats`, whose import would add a third to the
time of a whole study. The tests check them against `scipy.stats` and R.
"""
