"""Variables and typed constraints."""
