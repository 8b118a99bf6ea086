% The compiler decides some comparisons of floats from bounds that it has rounded, and loses x != c if c is a
% bound of x. So floats get a margin where they arise, from integers and from tables, and all others inherit it.

function set of float: fzn_with_margin(float: low, float: high) =
  (fzn_moved(low, -1e-9)..fzn_moved(high, 1e-9));

% The compiler stops at arithmetic that overflows, or that meets an infinity.
function float: fzn_moved(float: end, float: share) =
  if -1e300 < end /\ end < 1e300 then end + share * max(1.0, abs(end)) else end endif;

% y = x if `present` holds. Otherwise y is the value of an absent float, and the solver picks any.
predicate float_if_present(var float: x, var float: y, var bool: present);

% A constant that the compiler takes for a variable, so that it leaves all arithmetic on it to the solver.
function var float: fzn_exact(float: c) :: promise_total =
  let {
    var fzn_with_margin(c, c): y :: is_defined_var;
    constraint float_if_present(c, y, true) :: defines_var(y);
  } in y;

% int2float under another name, since the compiler lets no library post that one.
predicate int_as_float(var int: x, var float: y);

function var float: int2float(var int: x) :: promise_total =
  if has_bounds(x) then
    let {
      var fzn_with_margin(lb(x), ub(x)): y :: is_defined_var;
      constraint int_as_float(x, y) :: defines_var(y);
    } in y
  else let { var float: y :: is_defined_var; constraint int_as_float(x, y) :: defines_var(y) } in y endif;

% What x[idx] comes to for a fixed array, once the index is known to lie within it.
function var float: element_t(var int: idx, array[int] of float: x) :: promise_total =
  if length(x) = 0 then 0.0 else let {
    var fzn_with_margin(min(x), max(x)): y :: is_defined_var;
    constraint idx in index_set(x);
    constraint array_float_element(idx - min(index_set(x)) + 1, array1d(x), y) :: defines_var(y);
  } in y endif;

function var float: element_t(var int: idx1, var int: idx2, array[int, int] of float: x) :: promise_total =
  if length(x) = 0 then 0.0 else let {
    set of int: rows = index_set_1of2(x);
    set of int: columns = index_set_2of2(x);
    constraint idx1 in rows /\ idx2 in columns;
  } in element_t((idx1 - min(rows)) * card(columns) + idx2 - min(columns) + 1, array1d(x)) endif;

% MiniZinc 2.6 forgets x / y != c if these bounds are infinite, and later versions cannot round a huge float.
function set of float: compute_float_div_bounds(var float: x, var float: y) =
  let { float: far = if mzn_compiler_version() < 27001 then 1e100 else infinity endif } in
  if fzn_is_moderate(x) /\ fzn_is_moderate(y) /\ (lb(y) > 1e-100 \/ ub(y) < -1e-100) then
    let { array[int] of float: corners = [a / b | a in [lb(x), ub(x)], b in [lb(y), ub(y)]] }
    in (min(corners)..max(corners))
  else (-far..far) endif;

test fzn_is_moderate(var float: x) = has_bounds(x) /\ lb(x) > -1e100 /\ ub(x) < 1e100;

% The standard function gives its result no bounds, so MiniZinc 2.6 may forget != and later ones cannot round.
function var float: pow(var float: x, float: y) :: promise_total =
  if fzn_is_moderate(x) /\ -1e9 < lb(x) /\ ub(x) < 1e9 /\ 0.0 <= y /\ y <= 10.0 then
    let {
      float: far = 1.001 * pow(max([1.0, -lb(x), ub(x)]), y);
      var -far..far: z :: is_defined_var;
      constraint float_pow(x, y, z) :: defines_var(z);
    } in z
  else let { var float: z :: is_defined_var; constraint float_pow(x, y, z) :: defines_var(z) } in z endif;
