"""A first spec for a data file, for `procap init`."""
