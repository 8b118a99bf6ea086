% The standard form has continuous weights. Here y follows from x and the segment that holds it.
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
    array[int] of float: slopes = array1d(segments, [
      if x_start[i] = x_end[i] then 0.0 else (y_end[i] - y_start[i]) / (x_end[i] - x_start[i]) endif
      | i in segments]);
    var segments: k;
  } in x_start[k] <= x /\ x <= x_end[k] /\ y = y_start[k] + slopes[k] * (x - x_start[k]);
