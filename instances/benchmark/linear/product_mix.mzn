% Four products share three resources.
array[1..4] of var 0..100000: x;
constraint 3*x[1] + 2*x[2] + x[3] + 4*x[4] <= 100000;
constraint x[1] + 3*x[2] + 2*x[3] + x[4] <= 80000;
constraint 2*x[1] + x[2] + 3*x[3] + 2*x[4] <= 90000;
var int: profit = 20*x[1] + 24*x[2] + 18*x[3] + 22*x[4];
solve maximize profit;
output ["\(profit)"];
