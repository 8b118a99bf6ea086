"""Strengthens a loaded store at its root, once the model has resisted. No step loses a solution."""
