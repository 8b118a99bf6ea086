% Right answer: UNSATISFIABLE
array[1..5] of var 0..1000000000: x;
var 0..1000000000: top = max(x);
constraint forall(i in 1..5)(x[i] < top);
