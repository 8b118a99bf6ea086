% The value in low..high that is nearest to x.
function var int: fzn_clamped(var int: x, int: low, int: high) =
  if has_bounds(x) then
    if lb(x) >= low /\ ub(x) <= high then x else max(low, min(high, x)) endif
  else max(low, min(high, x)) endif;
