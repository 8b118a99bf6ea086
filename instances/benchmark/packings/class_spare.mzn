% Class-constrained bins that maximise the bins left empty.
include "multiset.mzn";
int: n; int: bins; int: capacity; int: max_types;
array[1..n] of int: size; array[1..n] of int: demand;
array[1..bins, 1..n] of var 0..max(demand): load;
constraint forall(b in 1..bins)(mset_weight(load[b, ..], size) <= capacity /\ mset_variety(load[b, ..]) <= max_types);
constraint mset_eq(mset_plus_all(load), demand);
solve maximize count(b in 1..bins)(mset_variety(load[b, ..]) = 0);
