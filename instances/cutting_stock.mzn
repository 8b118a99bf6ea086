% Cutting stock with few set-ups. Rolls are cut into narrower pieces by a few patterns, and the knives
% allow only so many distinct widths in one pattern. Meet the demand with the fewest rolls.
include "multiset.mzn";

enum Piece;
array[Piece] of int: width;
array[Piece] of int: demand;  % a multiset of pieces
int: roll_width;
int: patterns;                % patterns that may be used
int: max_widths;              % distinct widths in a pattern, at most

set of int: Pattern = 1..patterns;

% Row p is a multiset: cut[p, i] says how many pieces i pattern p cuts from one roll.
array[Pattern, Piece] of var 0..roll_width div min(width): cut;
array[Pattern] of var 0..max(demand): rolls;
var int: total = sum(rolls);

constraint forall(p in Pattern)(
  mset_weight(cut[p, ..], width) <= roll_width /\ mset_variety(cut[p, ..]) <= max_widths);

constraint mset_subset(demand, mset_combine(cut, rolls));

% Implied: the rolls are together at least as wide as all that is ordered.
constraint total * roll_width >= mset_weight(demand, width);

% Patterns are interchangeable.
constraint forall(p in 1..patterns - 1)(rolls[p] <= rolls[p + 1]);

solve :: seq_search([
    int_search([total] ++ rolls, input_order, indomain_min),
    mset_search(cut, mset_counts_first, indomain_max)])
  minimize total;

output ["\(rolls[p]) x " ++ show_mset(cut[p, ..]) ++ "\n" | p in Pattern where fix(rolls[p]) > 0]
  ++ ["total rolls = \(total)\n"];
