% The fewest colours for a random graph.
include "../linear/draws.mzn";
int: n;
array[1..n] of var 1..20: colour;
constraint forall(i, j in 1..n where i < j /\ draw(1..100, 1, i, j) <= 20)(colour[i] != colour[j]);
solve minimize max(colour);
