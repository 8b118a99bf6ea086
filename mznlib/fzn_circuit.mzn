include "all_different.mzn";
include "fzn_tour.mzn";

predicate fzn_circuit_from(array[int] of var int: xs, int: first);

predicate fzn_circuit(array[int] of var int: xs) =
  if length(xs) = 0 then true else fzn_circuit_from(array1d(xs), min(index_set(xs))) endif;

predicate fzn_circuit_from_reif(array[int] of var int: xs, int: first, var bool: b) =
  if length(xs) = 1 then not b else fzn_tour(xs, first, first, length(xs), b) endif;
