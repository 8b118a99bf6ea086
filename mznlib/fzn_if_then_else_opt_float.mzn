include "fzn_float_branches.mzn";

predicate fzn_if_then_else_opt_float(
    array[int] of var bool: c, array[int] of opt float: x, var opt float: y) =
  fzn_optional_branches(c, x, y);
