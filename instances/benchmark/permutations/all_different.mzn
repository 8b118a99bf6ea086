% Any solution: this measures what the constraint costs by itself.
include "all_different.mzn";
int: n;
array[1..n] of var 1..n: x;
constraint all_different(x);
