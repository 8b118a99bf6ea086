% Ten groups of ten amounts, each group with its own budget.
array[1..100] of var 0..440: x;
constraint forall(g in 0..9)(sum(i in 1..10)(x[10*g + i]) <= 2000);
var int: gain = sum(i in 1..100)(((i * 37) mod 23 + 1) * x[i]);
solve maximize gain;
output ["\(gain)"];
