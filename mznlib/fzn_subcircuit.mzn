include "alldifferent.mzn";
include "fzn_tour.mzn";

predicate fzn_subcircuit_from(array[int] of var int: xs, int: first);

predicate fzn_subcircuit(array[int] of var int: xs) =
  if length(xs) = 0 then true else fzn_subcircuit_from(array1d(xs), min(index_set(xs))) endif;

% The tour starts at the first node that is not its own successor, and has a step for each such node.
predicate fzn_subcircuit_from_reif(array[int] of var int: xs, int: first, var bool: b) =
  let {
    int: n = length(xs);
    array[int] of var bool: visited = [xs[i] != first + i - 1 | i in 1..n];
    var int: start = first + n - 1 - max([(n - i) * bool2int(visited[i]) | i in 1..n]);
  } in fzn_tour(xs, first, start, sum(visited), b);
