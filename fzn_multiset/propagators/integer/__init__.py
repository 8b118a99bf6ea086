"""Propagators for the integer builtins."""
