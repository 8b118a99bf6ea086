% The travelling salesman, on points in a square.
include "circuit.mzn";
include "draws.mzn";
int: n;
array[1..n, 1..n] of int: distance = array2d(1..n, 1..n,
  [round(sqrt(sum(axis in 1..2)(pow(draw(0..1000, 1, a, axis) - draw(0..1000, 1, b, axis), 2)))) | a, b in 1..n]);
array[1..n] of var 1..n: next;
constraint circuit(next);
solve minimize sum(a in 1..n)(distance[a, next[a]]);
