% Any permutation and its inverse.
include "inverse.mzn";
int: n;
array[1..n] of var 1..n: f;
array[1..n] of var 1..n: g;
constraint inverse(f, g);
