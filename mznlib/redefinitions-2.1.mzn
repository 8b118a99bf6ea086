% A range of one value is an equation, by which the solver sees that a domain such as {0.5, 1.5} is finite.
predicate float_in(var float: x, float: l, float: u) =
  if l = u then float_eq(x, l)
  else
    if l = -infinity then true else float_le(l, x) endif /\ if u = infinity then true else float_le(x, u) endif
  endif;

% The compiler writes x != c as a gap in the domain, which is too narrow to survive printing.
predicate float_dom(var float: x, array[int] of float: as) =
  let {
    int: n = length(as) div 2;
    set of int: pinholes = {
      k | k in 1..n - 1 where as[2 * k + 1] - as[2 * k] <= 1e-15 * abs(as[2 * k]) + 1e-300};
    array[int] of int: cuts = [0] ++ [k | k in 1..n where not (k in pinholes)];
  } in
  forall(k in pinholes)(float_ne(x, (as[2 * k] + as[2 * k + 1]) / 2.0))
  /\ exists(part in 2..length(cuts))(float_in(x, as[2 * cuts[part - 1] + 1], as[2 * cuts[part]]));
