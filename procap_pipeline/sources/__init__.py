"""A file or a frame to a table that remembers each cell's row."""
