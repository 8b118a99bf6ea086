% Only what narrows a domain outlives the first pass, so a constraint may be left without a meaning in it.
% These are the ones that the other library would refuse or get wrong. Only a predicate with a body takes a matrix.
include "../fzn_float_bounds.mzn";

predicate circuit_reif(array[int] of var int: xs, var bool: b);
predicate subcircuit_reif(array[int] of var int: xs, var bool: b);
predicate symmetric_all_different_reif(array[int] of var int: xs, var bool: b);
predicate table_reif(array[int] of var int: xs, array[int, int] of int: tuples, var bool: b) = true;
predicate table_reif(array[int] of var bool: xs, array[int, int] of bool: tuples, var bool: b) = true;
predicate regular_reif(
  array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F,
  var bool: b) = true;
predicate regular_reif(
  array[int] of var int: xs, int: Q, set of int: S, array[int, int] of int: d, int: q0, set of int: F,
  var bool: b) = true;
predicate regular_reif(
  array[int] of var int: xs, array[int, int] of opt int: d, int: q0, set of int: F, var bool: b) = true;
predicate regular_reif(array[int] of var int: xs, string: regexp, var bool: b) = true;
predicate cumulative_reif(
  array[int] of var int: start, array[int] of var int: duration, array[int] of var int: resource,
  var int: capacity, var bool: b);
predicate maximum_reif(var int: m, array[int] of var int: xs, var bool: b);
predicate minimum_reif(var int: m, array[int] of var int: xs, var bool: b);
predicate maximum_reif(var float: m, array[int] of var float: xs, var bool: b);
predicate minimum_reif(var float: m, array[int] of var float: xs, var bool: b);
