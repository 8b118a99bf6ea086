"""Measures this solver beside its peers. Private: the `benchmark` command is the interface."""
