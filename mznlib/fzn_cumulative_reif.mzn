% The standard form needs bounds, and on a long horizon it counts a task of no duration as running.
% The load rises only when a task starts. The global has already refused negative durations and usages.
predicate fzn_cumulative_reif(array[int] of var int: start, array[int] of var int: duration,
                              array[int] of var int: resource, var int: capacity, var bool: b) =
  b <-> forall(now in start)(
    capacity >= sum(i in index_set(start))(
      resource[i] * bool2int(start[i] <= now /\ now < start[i] + duration[i])));
