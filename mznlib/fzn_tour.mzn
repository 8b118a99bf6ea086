include "fzn_clamped.mzn";

% b: every successor is a node, and the walk from `start` first comes back after `steps` steps.
% The walk exists for any values of xs, so it excludes none when b is false.
predicate fzn_tour(array[int] of var int: xs, int: first, var int: start, var int: steps, var bool: b) =
  let {
    int: n = length(xs);
    int: last = first + n - 1;
    array[first..last] of var int: next = array1d(first..last, [fzn_clamped(x, first, last) | x in xs]);
    array[0..n] of var first..last: walk;
  } in walk[0] = start /\ forall(k in 1..n)(walk[k] = next[walk[k - 1]]) /\
    (b <-> forall(x in xs)(x in first..last) /\
           forall(k in 1..n)(k <= steps -> (walk[k] = start <-> k = steps)));
