predicate fzn_inverse_from(array[int] of var int: xs, int: first_x, array[int] of var int: ys, int: first_y);

predicate fzn_inverse(array[int] of var int: f, array[int] of var int: invf) =
  if length(f) = 0 \/ length(invf) = 0 then length(f) = length(invf)
  else fzn_inverse_from(array1d(f), min(index_set(f)), array1d(invf), min(index_set(invf))) endif;
