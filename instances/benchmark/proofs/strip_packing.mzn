% Fit n rectangles into the lowest strip of width 20.
include "diffn.mzn";
include "../linear/draws.mzn";
int: n;
array[1..n] of int: width = [draw(3..11, 1, i, 0) | i in 1..n];
array[1..n] of int: height = [draw(3..14, 2, i, 0) | i in 1..n];
array[1..n] of var 0..20: x;
array[1..n] of var 0..sum(height): y;
constraint diffn(x, y, width, height) /\ forall(i in 1..n)(x[i] + width[i] <= 20);
solve minimize max(i in 1..n)(y[i] + height[i]);
