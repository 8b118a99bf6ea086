% What the two forms of piecewise_linear share. The standard ones have continuous weights. Here y follows from
% x and the segment that holds it, and only the solver computes with the knots.

% (x, y) lies on one of the segments from (x0, y0) to (x1, y1). One that has no width is its first point.
predicate fzn_on_segments(
    var float: x, var float: y,
    array[int] of float: x0, array[int] of float: x1, array[int] of float: y0, array[int] of float: y1) =
  let {
    set of int: segments = index_set(x0);
    var segments: k;
    var float: slope = [fzn_slope(x0[i], x1[i], y0[i], y1[i]) | i in segments][k];
  } in
  [fzn_exact(min(x0[i], x1[i])) | i in segments][k] <= x
  /\ x <= [fzn_exact(max(x0[i], x1[i])) | i in segments][k]
  /\ y = [fzn_exact(each) | each in y0][k] + slope * (x - [fzn_exact(each) | each in x0][k]);

% Not rise / run, which the compiler would guard against a run of 0 if the margins overlap.
function var float: fzn_slope(float: x0, float: x1, float: y0, float: y1) :: promise_total =
  if x0 = x1 then fzn_exact(0.0)
  else let {
    var float: rise = fzn_exact(y1) - fzn_exact(y0);
    var float: run = fzn_exact(x1) - fzn_exact(x0);
    var float: slope :: is_defined_var;
    constraint float_div(rise, run, slope) :: defines_var(slope);
  } in slope endif;
