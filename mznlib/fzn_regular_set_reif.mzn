% Hides the standard form, which aborts or rejects symbols outside the alphabet.
% fzn_regular_from_reif takes its place.
include "fzn_regular_set.mzn";
