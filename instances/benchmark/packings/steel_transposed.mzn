% Steel mill slabs in plain MiniZinc, with a column of Booleans for each slab.
int: orders; int: colours; set of int: sizes;
array[1..orders] of int: weight; array[1..orders] of 1..colours: colour;
array[1..orders, 1..orders] of var bool: on;
array[1..orders] of var {0} union sizes: size;
constraint forall(o in 1..orders)(sum(on[o, ..]) = 1);
constraint forall(s in 1..orders)(sum(o in 1..orders)(weight[o] * on[o, s]) <= size[s]);
constraint forall(s in 1..orders)(sum(c in 1..colours)(exists(o in 1..orders where colour[o] = c)(on[o, s])) <= 2);
solve minimize sum(size);
