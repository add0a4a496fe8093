"""A bound for the true area, which holds wherever cameras stand and however they turn."""
