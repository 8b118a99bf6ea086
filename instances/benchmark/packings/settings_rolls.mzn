% Knife settings with run lengths that minimise the rolls.
include "multiset.mzn";
int: n; int: roll; int: knives; int: budget; int: max_patterns;
array[1..n] of int: width; array[1..n] of int: demand;
array[1..max_patterns, 1..n] of var 0..knives: cut;
array[1..max_patterns] of var 0..budget: runs;
constraint forall(p in 1..max_patterns)(mset_weight(cut[p, ..], width) <= roll /\ mset_card(cut[p, ..]) <= knives);
constraint mset_subset(demand, mset_combine(cut, runs));
solve minimize sum(runs);
