% The most valuable of n items within ten limits, with values that follow the weights.
include "../linear/draws.mzn";
int: n;
array[1..10, 1..n] of int: weight = array2d(1..10, 1..n, [draw(1..1000, 1, k, i) | k in 1..10, i in 1..n]);
array[1..n] of var 0..1: taken;
constraint forall(k in 1..10)(sum(i in 1..n)(weight[k, i] * taken[i]) <= sum(weight[k, ..]) div 2);
solve maximize sum(i in 1..n)((sum(weight[.., i]) div 10 + draw(0..500, 2, i, 0)) * taken[i]);
