int: R = 4; int: N = 7; int: S = 13;
array[1..N] of int: w = [1,2,3,2,1,3,4];
array[1..N] of int: d = [37, 53, 71, 90, 110, 64, 42];
array[1..R,1..N] of var 0..S: x;
array[1..R] of var 1..30: k;
constraint forall(r in 1..R)(sum(e in 1..N)(w[e]*x[r,e]) <= S);
constraint forall(e in 1..N)(sum(r in 1..R)(x[r,e]*k[r]) <= d[e]);
solve maximize sum(r in 1..R, e in 1..N)((e+2)*(x[r,e]*k[r])) - 9*sum(k);
