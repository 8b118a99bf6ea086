% The same problem as assignment.mzn, with a variable for each worker's task.
include "all_different.mzn";
include "draws.mzn";
int: n;
array[1..n, 1..n] of int: cost = array2d(1..n, 1..n, [draw(1..1000, 1, w, t) | w, t in 1..n]);
array[1..n] of var 1..n: task;
constraint all_different(task);
solve minimize sum(w in 1..n)(cost[w, task[w]]);
