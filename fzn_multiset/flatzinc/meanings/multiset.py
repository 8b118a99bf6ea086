"""The multiset predicates, whose names start with `fzn_mset_`."""
