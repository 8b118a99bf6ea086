% Class-constrained bins of two kinds: a third of them are half as large again, and cost 3 against 2.
include "multiset.mzn";
int: n; int: bins; int: capacity; int: max_types;
array[1..n] of int: size; array[1..n] of int: demand;
array[1..bins] of int: scale = [if b mod 3 = 0 then 3 else 2 endif | b in 1..bins];
array[1..bins, 1..n] of var 0..max(demand): load;
constraint forall(b in 1..bins)(2 * mset_weight(load[b, ..], size) <= scale[b] * capacity /\ mset_variety(load[b, ..]) <= max_types);
constraint mset_eq(mset_plus_all(load), demand);
solve minimize sum(b in 1..bins)(scale[b] * (mset_card(load[b, ..]) > 0));
