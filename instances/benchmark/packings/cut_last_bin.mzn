% Cutting stock as bin packing that minimises the number of the last bar in use.
include "bin_packing.mzn";
int: n; int: bar; int: bars;
array[1..n] of int: len; array[1..n] of int: demand;
array[int] of int: pieces = [len[i] | i in 1..n, copy in 1..demand[i]];
array[index_set(pieces)] of var 1..bars: source;
constraint bin_packing(bar, source, pieces);
solve minimize max(source);
