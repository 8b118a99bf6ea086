predicate fzn_circuit_from(array[int] of var int: xs, int: first);

predicate fzn_circuit(array[int] of var int: xs) =
  if length(xs) = 0 then true else fzn_circuit_from(array1d(xs), min(index_set(xs))) endif;
