predicate fzn_regular_from(array[int] of var int: xs, int: first, int: width, array[int] of int: cells,
                           int: start, set of int: accepting);

predicate fzn_regular(array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F) =
  fzn_regular_from(array1d(xs), 1, S, array1d(d), q0, F);
