% Hides the standard form, which aborts: fzn_subcircuit_from_reif takes its place.
include "alldifferent.mzn";
