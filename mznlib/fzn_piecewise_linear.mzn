include "fzn_float_segments.mzn";

predicate fzn_piecewise_linear(
    var float: x, var float: y, array[int] of float: x_knot, array[int] of float: y_knot) =
  let {
    constraint assert(
      index_set(x_knot) = index_set(y_knot) /\ length(x_knot) > 1,
      "piecewise_linear: the points need two arrays with the same index set, of at least two entries");
    array[int] of float: xs = array1d(x_knot);
    array[int] of float: ys = array1d(y_knot);
    set of int: segments = 1..length(xs) - 1;
    constraint assert(
      forall(i in segments)(xs[i] != xs[i + 1]),
      "piecewise_linear: a vertical segment makes the result continuous, which this solver cannot handle");
  } in fzn_on_segments(
    x, y, [xs[i] | i in segments], [xs[i + 1] | i in segments], [ys[i] | i in segments], [ys[i + 1] | i in segments]);
