include "fzn_count_neq_float_reif.mzn";

% MiniZinc's half-reified clauses admit false solutions when a predicate is called in two contexts, or
% lex_greater is negated. Versions before 2.8 do not know the switch, so it stands in a file that only
% 2.9.6 and later read, and for every model.
mzn_half_reify_clause = false;

% What the standard file of this name defines.
predicate fzn_count_neq_float_par_reif(array[int] of var float: xs, float: value, int: n, var bool: b) =
  b <-> sum(x in xs)(bool2int(x = value)) != n;
