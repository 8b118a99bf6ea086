% Extended Steiner system ES(t, k, v): b blocks, each a multiset of k points out of v, such that
% any two blocks share fewer than t points. The blocks should be as varied as possible.
include "multiset.mzn";

int: t;            % two blocks share fewer than t points
int: k;            % points in a block, repeats included
int: v;            % points to choose from
int: b;            % blocks
int: min_variety;  % distinct points in a block, at least

set of int: Block = 1..b;
set of int: Point = 1..v;

% Row i is a multiset: block[i, p] says how often block i holds point p.
array[Block, Point] of var 0..k: block;
array[Block] of var min_variety..k: kinds;

constraint forall(i in Block)(mset_card(block[i, ..]) = k /\ mset_variety(block[i, ..]) = kinds[i]);
constraint forall(i, j in Block where i < j)(mset_card(mset_intersect(block[i, ..], block[j, ..])) < t);

solve :: int_search(array1d(block), input_order, indomain_max) maximize sum(kinds);

output [show_mset(block[i, ..]) ++ "\n" | i in Block] ++ ["total variety = \(sum(kinds))\n"];
