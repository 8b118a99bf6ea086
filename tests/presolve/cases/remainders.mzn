% Right answer: t=722573456371646 (Chinese remainder theorem)
array[1..9] of int: period = [17, 37, 571, 13, 23, 29, 401, 41, 19];
array[1..9] of int: shift = [0, 7, 13, 17, 27, 32, 36, 48, 54];
var 0..100000000000000000: t;
constraint forall(i in 1..9)((t + shift[i]) mod period[i] = 0);
solve minimize t;
