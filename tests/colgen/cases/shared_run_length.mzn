int: R = 9; int: N = 7; int: S = 30;
array[1..N] of int: w = [3,5,7,4,9,6,8];
array[1..N] of int: d = [37, 53, 71, 90, 110, 64, 42];
array[1..R,1..N] of var 0..6: x;
var 1..20: k;   % every row is run equally often
constraint forall(r in 1..R)(sum(e in 1..N)(w[e]*x[r,e]) <= S /\ (x[r,1] = 0 \/ x[r,2] = 0) /\ (x[r,4] = 0 \/ x[r,5] = 0));
constraint forall(e in 1..N)(sum(r in 1..R)(x[r,e]*k) >= d[e]);
solve minimize sum(r in 1..R, e in 1..N)(w[e]*(x[r,e]*k));
