% Any solution: this measures what the constraint costs by itself.
include "circuit.mzn";
int: n;
array[1..n] of var 1..n: x;
constraint circuit(x);
