% Right answer: UNSATISFIABLE
include "lex_less.mzn";
array[1..4] of var 0..1000000000: x;
constraint lex_less([x[1], x[2]], [x[3], x[4]]);
constraint x[1] >= x[3] /\ x[2] >= x[4];
