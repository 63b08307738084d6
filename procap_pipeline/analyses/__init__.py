"""The plugin interface, the registry, and the built-in analyses, each loaded only when used."""
