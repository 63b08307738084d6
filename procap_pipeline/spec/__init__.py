"""YAML to validated models, with errors that name the line."""
