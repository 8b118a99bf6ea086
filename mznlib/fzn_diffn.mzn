include "fzn_cumulative.mzn";
include "fzn_disjunctive.mzn";
include "fzn_disjunctive_strict.mzn";

% Rectangles that a line crosses lie side by side on it, so their sizes fit into the room across.
predicate fzn_diffn_across(
  array[int] of var int: starts, array[int] of var int: lengths,
  array[int] of var int: sides, array[int] of var int: widths) =
  let {
    int: room = max(i in index_set(sides))(ub(sides[i]) + ub(widths[i])) - lb_array(sides);
    array[int] of int: least = sort([lb(width) | width in widths]);
  } in
  if least[1] + least[2] <= room then fzn_cumulative(starts, lengths, widths, room)
  elseif lb_array(lengths) > 0 then fzn_disjunctive_strict(starts, lengths)
  else fzn_disjunctive(starts, lengths) endif;

predicate fzn_diffn(
  array[int] of var int: x, array[int] of var int: y, array[int] of var int: dx, array[int] of var int: dy) =
  forall(i, j in index_set(x) where i < j)(
    x[i] + dx[i] <= x[j] \/ y[i] + dy[i] <= y[j] \/ x[j] + dx[j] <= x[i] \/ y[j] + dy[j] <= y[i]) /\
  if length(x) < 3 \/ exists(each in x ++ y ++ dx ++ dy)(not has_bounds(each)) then true
  elseif lb_array(dx ++ dy) < 0 then true
  else fzn_diffn_across(x, dx, y, dy) /\ fzn_diffn_across(y, dy, x, dx) endif;
