"""Find rows that repeat earlier rows: copied files, overlapping exports and pasted blocks."""
