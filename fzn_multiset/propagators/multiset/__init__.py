"""Propagators that reason about cardinality and variety."""
