"""Posts multisets and the constraints on them, at the chosen level of reasoning."""
