"""What every analysis returns, and its stored form."""
