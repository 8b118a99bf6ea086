% Schedule n tasks, some of which wait for others, on three resources; finish soonest.
include "cumulative.mzn";
include "../linear/draws.mzn";
int: n;
array[1..n] of int: length = [draw(1..10, 1, i, 0) | i in 1..n];
array[1..n] of var 0..sum(length): start;
constraint forall(i, j in 1..n where i < j /\ draw(1..100, 2, i, j) <= 10)(start[i] + length[i] <= start[j]);
constraint forall(r in 1..3)(cumulative(start, length, [draw(0..9, 3, r, i) | i in 1..n], 16));
solve minimize max(i in 1..n)(start[i] + length[i]);
