% Split a random graph in two so that the edges between the parts weigh most.
include "../linear/draws.mzn";
int: n;
array[1..n] of var bool: side;
solve maximize sum(i, j in 1..n where i < j /\ draw(1..100, 1, i, j) <= 20)(draw(1..9, 2, i, j) * (side[i] != side[j]));
