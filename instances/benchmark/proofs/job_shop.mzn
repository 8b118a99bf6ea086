% n jobs each pass n machines, in an order of their own; finish soonest.
include "disjunctive.mzn";
include "../linear/draws.mzn";
int: n;
array[1..n, 1..n] of int: length = array2d(1..n, 1..n, [draw(1..99, 1, j, m) | j, m in 1..n]);
array[1..n, 1..n] of var 0..sum(length): start;
var 0..sum(length): end;
constraint forall(m in 1..n)(disjunctive(start[.., m], length[.., m]));
constraint forall(j in 1..n)(
  let { array[int] of int: route = sort_by([m | m in 1..n], [draw(0..9999, 2, j, m) | m in 1..n]) } in
  forall(k in 1..n)(
    start[j, route[k]] + length[j, route[k]] <= if k < n then start[j, route[k + 1]] else end endif));
solve minimize end;
