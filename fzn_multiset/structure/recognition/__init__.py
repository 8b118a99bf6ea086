"""Finds the multisets in a model that does not declare them, and restates it with multiset constraints."""
