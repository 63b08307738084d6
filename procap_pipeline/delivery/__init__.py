"""Sends what an audit wrote, once."""
