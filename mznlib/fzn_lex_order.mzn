predicate fzn_lex_order(array[int] of var int: xs, array[int] of var int: ys, bool: strict);
