% Pay an amount exactly with as few coins as possible, using only a few denominations.
include "multiset.mzn";

enum Coin;
array[Coin] of int: value;
array[Coin] of int: till;  % the multiset of coins at hand
int: amount;
int: max_denominations;

array[Coin] of var 0..max(till): change :: variety(0..max_denominations);

constraint mset_subset(change, till);
constraint mset_weight(change, value) = amount;

solve minimize mset_card(change);

output [show_mset(change), "\ncoins = \(mset_card(change))\n"];
