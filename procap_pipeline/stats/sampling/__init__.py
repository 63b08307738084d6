"""Acceptance sampling. A plan's `performance` is its exact behaviour at given levels of quality."""
