% Assignment: give each worker one task, at the least cost.
include "draws.mzn";
int: n;
array[1..n, 1..n] of var 0..1: does;
constraint forall(i in 1..n)(sum(does[i, ..]) = 1 /\ sum(does[.., i]) = 1);
solve minimize sum(w, t in 1..n)(draw(1..1000, 1, w, t) * does[w, t]);
