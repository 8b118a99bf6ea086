% Transport: ship from plants to markets at the least cost.
include "draws.mzn";
int: plants; int: markets;
set of int: Plant = 1..plants; set of int: Market = 1..markets;
array[Market] of int: demand = [draw(20..100, 1, m, 0) | m in Market];
array[Plant] of int: supply = [sum(demand) div plants + draw(5..40, 2, p, 0) | p in Plant];
array[Plant, Market] of var 0..max(demand): ship;
constraint forall(p in Plant)(sum(ship[p, ..]) <= supply[p]);
constraint forall(m in Market)(sum(ship[.., m]) >= demand[m]);
solve minimize sum(p in Plant, m in Market)(draw(1..100, 3, p, m) * ship[p, m]);
