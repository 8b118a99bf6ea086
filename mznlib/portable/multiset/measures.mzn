% Numbers and sets that describe one multiset.

function var int: mset_card(array[$$E] of var int: x) =
  if length(x) = 0 then 0 else mset_internal_card(mset_internal_counts(x)) endif;

function var int: mset_internal_card(array[int] of var int: x) :: promise_total =
  let {
    var sum(c in x)(mset_internal_low(c))..mset_internal_sum([mset_internal_high(c) | c in x]): items;
    constraint fzn_mset_card(x, items);
  } in items;

function var int: mset_variety(array[$$E] of var int: x) =
  if length(x) = 0 then 0 else mset_internal_variety(mset_internal_counts(x)) endif;

function var int: mset_internal_variety(array[int] of var int: x) :: promise_total =
  let {
    var sum(c in x)(min(1, mset_internal_low(c)))..sum(c in x)(min(1, mset_internal_high(c))): kinds;
    constraint fzn_mset_variety(x, kinds);
  } in kinds;

function var int: mset_weight(array[$$E] of var int: x, array[$$F] of int: w) =
  if mset_internal_same("mset_weight", index_set(x), index_set(w)) /\ length(x) = 0 then 0
  else mset_internal_weight(mset_internal_counts(x), array1d(w)) endif;

function var int: mset_internal_weight(array[int] of var int: x, array[int] of int: w) :: promise_total =
  let {
    int: below = mset_internal_heaviest(x, [-weight | weight in w]);
    var (if below = infinity then -infinity else -below endif)..mset_internal_heaviest(x, w): total;
    constraint fzn_mset_weight(x, w, total);
  } in total;

function int: mset_internal_heaviest(array[int] of var int: x, array[int] of int: w) =
  mset_internal_sum([
    mset_internal_times(w[i], if w[i] > 0 then mset_internal_high(x[i]) else mset_internal_low(x[i]) endif)
    | i in index_set(x)]);

function var set of $$E: mset_support(array[$$E] of var int: x) :: promise_total =
  let {
    var set of {e | e in index_set(x) where mset_internal_high(x[e]) > 0}: support;
    constraint card(support) = mset_variety(x);
    constraint forall(e in index_set(x))(e in support <-> x[e] > 0);
  } in support;
