% Hides the standard form, which accepts values outside the index set. The plain form can be reified.
include "all_different.mzn";
