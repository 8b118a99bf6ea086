% Right answer: x=3, ==========
var int: x;
solve minimize x * x - 6 * x;
