"""Charts as plain descriptions, and one theme that draws them."""
