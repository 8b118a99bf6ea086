% Class-constrained bins in the library's names for packings.
include "multiset.mzn";
int: n; int: bins; int: capacity; int: max_types;
array[1..n] of int: size; array[1..n] of int: demand;
array[1..bins, 1..n] of var 0..max(demand): load;
constraint mset_packing(load, size, [capacity | b in 1..bins], demand);
constraint forall(b in 1..bins)(mset_variety(load[b, ..]) <= max_types);
solve minimize mset_rows_used(load);
