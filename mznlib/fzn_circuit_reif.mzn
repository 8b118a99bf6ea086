% Hides the standard form, which aborts: fzn_circuit_from_reif takes its place.
