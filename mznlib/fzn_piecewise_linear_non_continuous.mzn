include "fzn_float_segments.mzn";

predicate fzn_piecewise_linear_non_continuous(
    var float: x, var float: y,
    array[int] of float: x_start, array[int] of float: x_end,
    array[int] of float: y_start, array[int] of float: y_end) =
  let {
    set of int: segments = index_set(x_start);
    constraint assert(
      segments != {} /\ segments = index_set(x_end)
      /\ segments = index_set(y_start) /\ segments = index_set(y_end),
      "piecewise_linear: the segments need four arrays with the same index set, of at least one entry");
    constraint assert(
      forall(i in segments)(x_start[i] <= x_end[i]), "piecewise_linear: a segment ends before it starts");
  } in fzn_on_segments(x, y, array1d(x_start), array1d(x_end), array1d(y_start), array1d(y_end));
