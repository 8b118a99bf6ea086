% Cutting stock as bin packing: each piece picks its bar.
include "bin_packing_load.mzn";
int: n; int: bar; int: bars;
array[1..n] of int: len; array[1..n] of int: demand;
array[int] of int: pieces = [len[i] | i in 1..n, copy in 1..demand[i]];
array[index_set(pieces)] of var 1..bars: source;
array[1..bars] of var 0..bar: filled;
constraint bin_packing_load(filled, source, pieces);
solve minimize sum(b in 1..bars)(filled[b] > 0);
