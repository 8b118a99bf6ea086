% Template design (CSPLib 002). A printer lays designs out in the slots of a few templates and presses
% each template many times. Meet the demand for every design with the fewest pressings.
include "multiset.mzn";

int: slots;                 % places on a template
int: templates;
array[int] of int: demand;  % a multiset of designs
int: max_variety;           % distinct designs on a template, at most

set of int: Template = 1..templates;
set of int: Design = index_set(demand);

% Row j is a multiset: layout[j, d] says how many slots of template j show design d.
array[Template, Design] of var 0..slots: layout;
array[Template] of var 1..max(demand): pressings;
var (mset_card(demand) + slots - 1) div slots..templates * max(demand): total = sum(pressings);

constraint forall(j in Template)(
  mset_card(layout[j, ..]) = slots /\ mset_variety(layout[j, ..]) <= max_variety);

% What is printed is the sum of the templates, each taken as often as it is pressed.
constraint mset_subset(demand, mset_combine(layout, pressings));

% Templates are interchangeable.
constraint forall(j in 1..templates - 1)(pressings[j] <= pressings[j + 1]);

% On a large order, solve with -f: the solver's own search is far better than this one.
solve :: int_search(array1d(layout) ++ pressings, input_order, indomain_min) minimize total;

output ["\(pressings[j]) x " ++ show_mset(layout[j, ..]) ++ "\n" | j in Template]
  ++ ["total pressings = \(total)\n"];
