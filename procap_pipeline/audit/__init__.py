"""A month's studies to a scorecard, a pack for each supplier and an archive."""
