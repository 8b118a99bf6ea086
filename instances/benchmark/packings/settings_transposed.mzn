% Pattern minimisation in plain MiniZinc, with a column for each setting.
int: n; int: roll; int: knives; int: budget; int: max_patterns;
array[1..n] of int: width; array[1..n] of int: demand;
array[1..n, 1..max_patterns] of var 0..knives: cut;
array[1..max_patterns] of var 0..budget: runs;
constraint forall(p in 1..max_patterns)(sum(w in 1..n)(width[w] * cut[w, p]) <= roll /\ sum(cut[.., p]) <= knives);
constraint forall(w in 1..n)(sum(p in 1..max_patterns)(runs[p] * cut[w, p]) >= demand[w]);
constraint sum(runs) <= budget;
solve minimize sum(p in 1..max_patterns)(runs[p] > 0);
