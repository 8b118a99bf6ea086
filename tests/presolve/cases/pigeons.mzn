% Right answer: UNSATISFIABLE
int: n = 14;
array[1..n] of var 1..n-1: hole;
constraint forall(i, j in 1..n where i < j)(hole[i] != hole[j]);
