% Right answer: UNSATISFIABLE (x would be 42/11)
var int: x; var int: y;
constraint 3 * x + 2 * y = 12;
constraint 2 * x + 5 * y = 9;
