"""Plans the work, runs it on an executor, and writes the outputs."""
