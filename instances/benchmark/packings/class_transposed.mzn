% Class-constrained bins in plain MiniZinc, with a column for each bin.
int: n; int: bins; int: capacity; int: max_types;
array[1..n] of int: size; array[1..n] of int: demand;
array[1..n, 1..bins] of var 0..max(demand): load;
array[1..bins] of var bool: open;
constraint forall(t in 1..n)(sum(load[t, ..]) >= demand[t]);
constraint forall(b in 1..bins)(sum(t in 1..n)(load[t, b] > 0) <= max_types);
constraint forall(b in 1..bins)(sum(t in 1..n)(size[t] * load[t, b]) <= capacity * open[b]);
solve minimize sum(open);
