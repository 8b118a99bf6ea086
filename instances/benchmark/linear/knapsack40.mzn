% A 0-1 knapsack.
int: n = 40;
array[1..n] of int: weight = [(i*i*31 + i*17) mod 89 + 10 | i in 1..n];
array[1..n] of int: worth = [(i*i*13 + i*59) mod 97 + 10 | i in 1..n];
array[1..n] of var 0..1: take;
constraint sum(i in 1..n)(weight[i] * take[i]) <= sum(weight) div 2;
var int: total = sum(i in 1..n)(worth[i] * take[i]);
solve maximize total;
output ["\(total)"];
