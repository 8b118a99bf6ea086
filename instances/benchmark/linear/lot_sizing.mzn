% Capacitated lot sizing: meet each period's demands, and pay for set-ups and for stock.
include "draws.mzn";
int: items; int: periods;
set of int: Item = 1..items; set of int: Period = 1..periods;
array[Item, Period] of int: demand = array2d(Item, Period, [draw(0..100, 1, i, t) | i in Item, t in Period]);
int: capacity = 100 * items;
array[Item, Period] of var 0..capacity: make;
array[Item, 0..periods] of var 0..100 * periods: stock;
array[Item, Period] of var 0..1: set_up;
constraint forall(i in Item)(stock[i, 0] = 0);
constraint forall(i in Item, t in Period)(
  stock[i, t - 1] + make[i, t] = demand[i, t] + stock[i, t] /\ make[i, t] <= capacity * set_up[i, t]);
constraint forall(t in Period)(sum(make[.., t]) <= capacity);
solve minimize sum(i in Item, t in Period)(draw(100..500, 2, i, 0) * set_up[i, t] + draw(1..4, 3, i, 0) * stock[i, t]);
