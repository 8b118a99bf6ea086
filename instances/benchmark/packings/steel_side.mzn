% Steel mill slabs with a side constraint: the first two slabs differ in size.
include "multiset.mzn";
int: orders; int: colours; set of int: sizes;
array[1..orders] of int: weight; array[1..orders] of 1..colours: colour;
array[1..orders, 1..orders] of var 0..1: on;
array[1..orders] of var {0} union sizes: size;
constraint mset_partition(on, [1 | o in 1..orders]);
constraint forall(s in 1..orders)(mset_weight(on[s, ..], weight) <= size[s] /\
  mset_variety([sum(o in 1..orders where colour[o] = c)(on[s, o]) | c in 1..colours]) <= 2);
constraint size[1] != size[2];
solve minimize sum(size) - sum(weight);
