"""Censored location-scale models: one fitter, one catalogue, and inference on them."""
