% Hides the standard form, on which MiniZinc 2.6.4 can crash. The plain form can be reified.
include "global_cardinality.mzn";
