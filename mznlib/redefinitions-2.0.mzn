% The solver would post these same clauses. Left without a body, the predicate makes MiniZinc 2.6.4
% drop some contradictions between constants.
predicate bool_clause_reif(array[int] of var bool: xs, array[int] of var bool: ys, var bool: b) =
  forall(x in xs)(x -> b) /\ forall(y in ys)(y \/ b) /\ clause(xs, ys ++ [b]);

predicate array_int_maximum(var int: m, array[int] of var int: xs);
predicate array_int_minimum(var int: m, array[int] of var int: xs);
% The globals maximum and minimum call these two directly, in any context.
predicate array_int_maximum_reif(var int: m, array[int] of var int: xs, var bool: b);
predicate array_int_minimum_reif(var int: m, array[int] of var int: xs, var bool: b);

predicate array_float_maximum(var float: m, array[int] of var float: xs);
predicate array_float_minimum(var float: m, array[int] of var float: xs);
predicate array_float_maximum_reif(var float: m, array[int] of var float: xs, var bool: b);
predicate array_float_minimum_reif(var float: m, array[int] of var float: xs, var bool: b);
