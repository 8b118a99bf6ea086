% What the four forms of if-then-else on floats share. As an array access, each plainly defines its result.
include "fzn_float_bounds.mzn";

% The first branch whose condition holds, counted from 1. The last condition is always true.
function var int: fzn_branch(array[int] of var bool: c) :: promise_total =
  let { array[int] of var bool: holds = array1d(c); int: n = length(c) } in
  if n = 1 then 1 else min(i in 1..n - 1)(n - (n - i) * bool2int(holds[i])) endif;

% For sum(i where ...) MiniZinc puts an integer 0 among the floats, and then crashes on it.
function array[int] of var float: fzn_branch_values(array[int] of var float: x) =
  [if is_fixed(x[i]) /\ show(x[i]) = "0" then 0.0 else x[i] endif | i in index_set(x)];

% The compiler loses y != c if c is a bound of y, unless c is a range of its own in the domain. It keeps y != 0.
predicate fzn_separate_branches(array[int] of var float: x, var float: y) =
  if forall(each in x)(fzn_is_moderate(each)) /\ exists(each in x)(is_fixed(each) /\ lb(each) != 0.0) then
    y in fzn_union_of_bounds(x, length(x))
  else true endif;

% Of the first n. A constant that may have been rounded gets a margin.
function set of float: fzn_union_of_bounds(array[int] of var float: x, int: n) =
  let {
    float: low = lb(x[n]);
    bool: is_short = is_fixed(x[n]) /\ abs(low) < 1e9 /\ round(low * 1e6) / 1e6 = low;
    set of float: last = if is_short then {low} else fzn_with_margin(low, ub(x[n])) endif;
  } in if n = 1 then last else fzn_union_of_bounds(x, n - 1) union last endif;

predicate fzn_optional_branches(array[int] of var bool: c, array[int] of var opt float: x, var opt float: y) =
  let {
    var int: branch = fzn_branch(c);
    array[int] of var float: values =
      [if is_fixed(occurs(each)) /\ lb(occurs(each)) = 0 then 0.0 else deopt(each) endif | each in x];
    var float: value;
    constraint array_var_float_element(branch, values, value);
  } in occurs(y) = [occurs(each) | each in x][branch] /\ float_if_present(value, deopt(y), occurs(y));
