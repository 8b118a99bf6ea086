% Multisets for MiniZinc, propagated natively by fzn-multiset.
% The front end lives under portable/, because that folder must be complete on its own.
include "portable/multiset/internal.mzn";
include "portable/multiset/fixed.mzn";
include "portable/multiset/measures.mzn";
include "portable/multiset/operations.mzn";
include "portable/multiset/conversions.mzn";
include "portable/multiset/relations.mzn";
include "portable/multiset/rows.mzn";
include "portable/multiset/annotations.mzn";
include "fzn_mset.mzn";
