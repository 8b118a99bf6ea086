"""The global constraints, whose names start with `fzn_`."""
