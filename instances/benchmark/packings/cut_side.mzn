% Cutting stock with a side constraint: the first two bars share no length, and both are used.
include "multiset.mzn";
int: n; int: bar; int: bars;
array[1..n] of int: len; array[1..n] of int: demand;
array[1..bars, 1..n] of var 0..max(demand): cut;
array[1..bars] of var bool: used;
constraint forall(b in 1..bars)(mset_weight(cut[b, ..], len) <= bar * used[b]);
constraint mset_subset(demand, mset_plus_all(cut));
constraint forall(i in 1..n)(cut[1, i] = 0 \/ cut[2, i] = 0) /\ used[1] /\ used[2];
solve minimize sum(used);
