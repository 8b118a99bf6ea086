predicate fzn_table_rows(array[int] of var int: xs, array[int] of int: cells);

predicate fzn_table_int(array[int] of var int: xs, array[int, int] of int: tuples) =
  if length(xs) = 0 then card(index_set_1of2(tuples)) > 0
  else fzn_table_rows(array1d(xs), array1d(tuples)) endif;

predicate fzn_table_rows_reif(array[int] of var int: xs, array[int] of int: cells, var bool: b) =
  let { int: n = length(xs) }
  in b <-> exists(row in 0..length(cells) div n - 1)(forall(i in 1..n)(xs[i] = cells[row * n + i]));
