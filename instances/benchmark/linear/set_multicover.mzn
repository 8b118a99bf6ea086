% Set multicover: buy copies of sets until each element is covered as often as it needs.
include "draws.mzn";
int: elements; int: sets;
array[1..sets] of var 0..3: copies;
constraint forall(e in 1..elements)(
  sum(s in 1..sets where draw(1..20, 1, e, s) = 1)(copies[s]) >= draw(1..4, 2, e, 0));
solve minimize sum(s in 1..sets)(draw(1..100, 3, s, 0) * copies[s]);
