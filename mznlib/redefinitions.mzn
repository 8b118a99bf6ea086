% The solver takes every integer, Boolean and float builtin as it is. These files mend the compiler.
include "fzn_optional_integers.mzn";
include "fzn_float_bounds.mzn";
include "fzn_float_rounding.mzn";
