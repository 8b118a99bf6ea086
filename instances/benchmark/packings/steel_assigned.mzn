% Steel mill slabs where each order picks its slab, and a table gives the loss of each load.
include "bin_packing_load.mzn";
int: orders; int: colours; set of int: sizes;
array[1..orders] of int: weight; array[1..orders] of 1..colours: colour;
array[0..max(sizes)] of int: loss = array1d(0..max(sizes), [min(s in sizes union {0} where s >= l)(s - l) | l in 0..max(sizes)]);
array[1..orders] of var 1..orders: slab;
array[1..orders] of var 0..max(sizes): load;
constraint bin_packing_load(load, slab, weight);
constraint forall(s in 1..orders)(sum(c in 1..colours)(exists(o in 1..orders where colour[o] = c)(slab[o] = s)) <= 2);
solve minimize sum(s in 1..orders)(loss[load[s]]);
