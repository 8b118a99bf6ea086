% Multisets for MiniZinc, decomposed for any solver.
include "multiset/internal.mzn";
include "multiset/fixed.mzn";
include "multiset/measures.mzn";
include "multiset/operations.mzn";
include "multiset/conversions.mzn";
include "multiset/relations.mzn";
include "multiset/rows.mzn";
include "multiset/annotations.mzn";
include "multiset/decompositions.mzn";
