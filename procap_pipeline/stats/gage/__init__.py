"""Measurement systems analysis."""
