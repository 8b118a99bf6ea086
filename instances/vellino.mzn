% Vellino's problem (CSPLib 116). Pack components of five materials into as few bins as possible.
% A bin's colour decides how much it holds and of what, and some materials do not mix.
include "multiset.mzn";

enum Material = {Glass, Plastic, Steel, Wood, Copper};
enum Colour = {Unused, Red, Blue, Green};

array[Material] of int: demand;  % a multiset of materials
array[Red..Green] of int: capacity;

% At worst every component has a bin of its own.
set of int: Bin = 1..mset_card(demand);

array[Bin] of var Colour: colour;
array[Bin, Material] of var 0..max(capacity): content;
var Bin union {0}: used = count(b in Bin)(colour[b] != Unused);

constraint mset_eq(mset_plus_all(content), demand);

constraint forall(b in Bin)(
  let { array[Material] of var int: bin = content[b, ..] } in
  (colour[b] = Unused <-> mset_card(bin) = 0) /\
  forall(c in Red..Green)(colour[b] = c -> mset_card(bin) <= capacity[c]) /\

  (colour[b] = Red -> not mset_in(Plastic, bin) /\ not mset_in(Steel, bin) /\ bin[Wood] <= 1) /\
  (colour[b] = Blue -> not mset_in(Wood, bin) /\ not mset_in(Plastic, bin)) /\
  (colour[b] = Green -> not mset_in(Steel, bin) /\ not mset_in(Glass, bin) /\ bin[Wood] <= 2) /\

  (mset_in(Wood, bin) -> mset_in(Plastic, bin)) /\
  (mset_in(Copper, bin) -> not mset_in(Glass, bin) /\ not mset_in(Plastic, bin)));

% Bins are interchangeable: put their contents in falling multiset order, so empty ones come last.
constraint forall(b in Bin where b > 1)(mset_lesseq(content[b, ..], content[b - 1, ..]));

% Follows that order, in which the last material counts most.
solve :: int_search([content[b, m] | b in Bin, m in reverse([m | m in Material])], input_order, indomain_max)
  minimize used;

output ["\(colour[b]) " ++ show_mset(content[b, ..]) ++ "\n" | b in Bin where fix(colour[b]) != Unused]
  ++ ["bins used = \(used)\n"];
