"""Says why a model has no solution. Private, but for what `fzn_multiset.api` offers."""
