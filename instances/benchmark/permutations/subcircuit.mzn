% Any tour that passes at least the even nodes.
include "subcircuit.mzn";
int: n;
array[1..n] of var 1..n: next;
constraint subcircuit(next) /\ forall(i in 1..n where i mod 2 = 0)(next[i] != i);
