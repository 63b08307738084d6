"""The posterior of the three-parameter Weibull, and of the capability indices that follow."""
