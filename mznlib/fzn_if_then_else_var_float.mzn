include "fzn_float_branches.mzn";

predicate fzn_if_then_else_var_float(array[int] of var bool: c, array[int] of var float: x, var float: y) =
  let { array[int] of var float: values = fzn_branch_values(x) }
  in array_var_float_element(fzn_branch(c), values, y) /\ fzn_separate_branches(values, y);
