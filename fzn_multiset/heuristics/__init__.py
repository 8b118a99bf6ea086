"""Primal heuristics: ways to a better solution that prove nothing."""
