% Right answer: a=8, b=4, ==========
var int: a; var int: b;
constraint 7 * a + 2 * b = 64;
constraint 3 * a + 5 * b = 44;
solve minimize a + b;
