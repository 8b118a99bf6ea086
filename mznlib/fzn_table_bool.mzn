include "fzn_table_int.mzn";

predicate fzn_table_bool(array[int] of var bool: xs, array[int, int] of bool: tuples) =
  if length(xs) = 0 then card(index_set_1of2(tuples)) > 0
  else fzn_table_rows([bool2int(x) | x in xs], [bool2int(cell) | cell in tuples]) endif;
