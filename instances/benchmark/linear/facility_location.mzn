% Capacitated facility location: open depots, and serve each customer from one of them.
include "draws.mzn";
int: depots; int: customers;
set of int: Depot = 1..depots; set of int: Customer = 1..customers;
array[Customer] of int: demand = [draw(5..35, 1, c, 0) | c in Customer];
array[Depot] of int: capacity = [sum(demand) * draw(30..70, 2, d, 0) div (10 * depots) | d in Depot];
function int: distance(int: d, int: c) =
  sum(axis in 1..2)(abs(draw(0..100, 3, d, axis) - draw(0..100, 4, c, axis)));
array[Depot] of var bool: open;
array[Depot, Customer] of var bool: serves;
constraint forall(c in Customer)(sum(serves[.., c]) = 1);
constraint forall(d in Depot, c in Customer)(serves[d, c] -> open[d]);
constraint forall(d in Depot)(sum(c in Customer)(demand[c] * serves[d, c]) <= capacity[d] * open[d]);
solve minimize sum(d in Depot)(draw(200..500, 5, d, 0) * open[d] + sum(c in Customer)(distance(d, c) * serves[d, c]));
