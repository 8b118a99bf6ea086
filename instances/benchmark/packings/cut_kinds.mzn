% Cutting stock from bars of three lengths and prices. Kind 0 is no bar.
include "multiset.mzn";
int: n; int: bar; int: bars;
array[1..n] of int: len; array[1..n] of int: demand;
array[0..3] of int: length = array1d(0..3, [0, bar * 6 div 10, bar * 8 div 10, bar]);
array[0..3] of int: price = array1d(0..3, [0, 7, 9, 11]);
array[1..bars, 1..n] of var 0..max(demand): cut;
array[1..bars] of var 0..3: kind;
constraint forall(b in 1..bars)(mset_weight(cut[b, ..], len) <= length[kind[b]]);
constraint mset_subset(demand, mset_plus_all(cut));
solve minimize sum(b in 1..bars)(price[kind[b]]);
