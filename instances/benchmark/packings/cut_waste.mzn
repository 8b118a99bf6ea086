% Cutting stock that minimises the offcuts, with the bars ordered by the modeller.
include "multiset.mzn";
int: n; int: bar; int: bars;
array[1..n] of int: len; array[1..n] of int: demand;
array[1..bars, 1..n] of var 0..max(demand): cut;
array[1..bars] of var 0..bar: filled = [mset_weight(cut[b, ..], len) | b in 1..bars];
constraint mset_eq(mset_plus_all(cut), demand);
constraint forall(b in 2..bars)(filled[b - 1] >= filled[b]);
solve minimize sum(b in 1..bars)(bar * (filled[b] > 0) - filled[b]);
