% Class-constrained bins with a side constraint: the first bin holds more items than the second.
include "multiset.mzn";
int: n; int: bins; int: capacity; int: max_types;
array[1..n] of int: size; array[1..n] of int: demand;
array[1..bins, 1..n] of var 0..max(demand): load;
constraint forall(b in 1..bins)(mset_weight(load[b, ..], size) <= capacity /\ mset_variety(load[b, ..]) <= max_types);
constraint mset_eq(mset_plus_all(load), demand);
constraint mset_card(load[1, ..]) > mset_card(load[2, ..]);
solve minimize sum(b in 1..bins)(mset_card(load[b, ..]) > 0);
