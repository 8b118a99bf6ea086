% Right answer: =====UNBOUNDED=====
var int: x;
constraint x > 0;
solve maximize x;
