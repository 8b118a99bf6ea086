% The most nodes of a random graph with no edge between them.
include "../linear/draws.mzn";
int: n;
array[1..n] of var bool: chosen;
constraint forall(i, j in 1..n where i < j /\ draw(1..100, 1, i, j) <= 30)(not (chosen[i] /\ chosen[j]));
solve maximize sum(chosen);
