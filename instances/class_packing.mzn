% Class-constrained packing. Parcels go into vans that carry a limited weight, and each van serves only a
% few districts. Deliver all parcels with the fewest vans.
include "multiset.mzn";

enum Parcel;
enum District;
array[Parcel] of int: weight;
array[Parcel] of District: district;
array[Parcel] of int: demand;  % a multiset of parcels
int: payload;                  % weight in a van, at most
int: max_districts;            % districts of a van, at most
int: vans;                     % vans that may be used

set of int: Van = 1..vans;

% Row v is a multiset: load[v, p] says how many parcels p van v carries.
array[Van, Parcel] of var 0..max(demand): load;
var int: used = mset_rows_used(load);

constraint mset_packing(load, weight, [payload | v in Van], demand);

% The image of a load has one district for each parcel, so its variety is the number of districts.
constraint forall(v in Van)(mset_variety(mset_image(load[v, ..], district, District)) <= max_districts);

solve minimize used;

output [show_mset(load[v, ..]) ++ "\n" | v in Van where fix(mset_card(load[v, ..])) > 0]
  ++ ["vans used = \(used)\n"];
