"""Exact reasoning on integers of any size, for models whose variables are wide or unbounded."""
