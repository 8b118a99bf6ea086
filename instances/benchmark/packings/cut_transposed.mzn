% Cutting stock in plain MiniZinc, with a column for each bar and the demand met exactly.
int: n; int: bar; int: bars;
array[1..n] of int: len; array[1..n] of int: demand;
array[1..n, 1..bars] of var 0..max(demand): cut;
array[1..bars] of var 0..1: used;
constraint forall(i in 1..n)(sum(b in 1..bars)(cut[i, b]) = demand[i]);
constraint forall(b in 1..bars)(sum(i in 1..n)(len[i] * cut[i, b]) <= bar * used[b]);
solve minimize sum(used);
