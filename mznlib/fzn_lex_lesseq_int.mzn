include "fzn_lex_order.mzn";

predicate fzn_lex_lesseq_int(array[int] of var int: xs, array[int] of var int: ys) =
  fzn_lex_order(array1d(xs), array1d(ys), false);
