% Relations between multisets. Those without elements, or with too few rows, are decided here.

predicate mset_eq(array[$$E] of var int: x, array[$$F] of var int: y) =
  if mset_internal_same("mset_eq", index_set(x), index_set(y)) /\ length(x) = 0 then true
  else fzn_mset_eq(mset_internal_counts(x), mset_internal_counts(y)) endif;

predicate mset_ne(array[$$E] of var int: x, array[$$F] of var int: y) =
  if mset_internal_same("mset_ne", index_set(x), index_set(y)) /\ length(x) = 0 then false
  else fzn_mset_ne(mset_internal_counts(x), mset_internal_counts(y)) endif;

predicate mset_subset(array[$$E] of var int: x, array[$$F] of var int: y) =
  if mset_internal_same("mset_subset", index_set(x), index_set(y)) /\ length(x) = 0 then true
  else fzn_mset_subset(mset_internal_counts(x), mset_internal_counts(y)) endif;

predicate mset_strict_subset(array[$$E] of var int: x, array[$$F] of var int: y) =
  if mset_internal_same("mset_strict_subset", index_set(x), index_set(y)) /\ length(x) = 0 then false
  else fzn_mset_strict_subset(mset_internal_counts(x), mset_internal_counts(y)) endif;

predicate mset_disjoint(array[$$E] of var int: x, array[$$F] of var int: y) =
  if mset_internal_same("mset_disjoint", index_set(x), index_set(y)) /\ length(x) = 0 then true
  else fzn_mset_disjoint(mset_internal_counts(x), mset_internal_counts(y)) endif;

predicate mset_less(array[$$E] of var int: x, array[$$F] of var int: y) =
  if mset_internal_same("mset_less", index_set(x), index_set(y)) /\ length(x) = 0 then false
  else fzn_mset_less(mset_internal_counts(x), mset_internal_counts(y)) endif;

predicate mset_lesseq(array[$$E] of var int: x, array[$$F] of var int: y) =
  if mset_internal_same("mset_lesseq", index_set(x), index_set(y)) /\ length(x) = 0 then true
  else fzn_mset_lesseq(mset_internal_counts(x), mset_internal_counts(y)) endif;

predicate mset_in(var $$F: e, array[$$E] of var int: x) =
  if mset_internal_member("mset_in", enum_of(e), index_set(x)) /\ length(x) = 0 then false
  else fzn_mset_in(e, mset_internal_counts(x), min(index_set(x))) endif;

predicate mset_overlap_at_most(array[$$R, $$E] of var int: rows, int: k) =
  let {
    array[int] of var int: counts = mset_internal_counts(array1d(rows));
    int: m = card(index_set_1of2(rows));
  } in if m < 2 then true
    elseif k < 0 \/ length(rows) = 0 then k >= 0
    else fzn_mset_overlap_at_most(counts, m, k) endif;

predicate mset_overlap_at_most(array[$$R, $$E] of var int: rows, var int: k) =
  let {
    array[int] of var int: counts = mset_internal_counts(array1d(rows));
    int: m = card(index_set_1of2(rows));
  } in if m < 2 then true
    elseif length(rows) = 0 then k >= 0
    elseif is_fixed(k) then fzn_mset_overlap_at_most(counts, m, lb(k))
    else fzn_mset_overlap_at_most_var(counts, m, k) endif;

predicate mset_all_disjoint(array[$$R, $$E] of var int: rows) =
  let {
    array[int] of var int: counts = mset_internal_counts(array1d(rows));
    int: m = card(index_set_1of2(rows));
  } in if m < 2 \/ length(rows) = 0 then true else fzn_mset_all_disjoint(counts, m) endif;

predicate mset_all_different(array[$$R, $$E] of var int: rows) =
  let {
    array[int] of var int: counts = mset_internal_counts(array1d(rows));
    int: m = card(index_set_1of2(rows));
  } in if m < 2 \/ length(rows) = 0 then m < 2 else fzn_mset_all_different(counts, m) endif;

predicate mset_partition(array[$$R, $$E] of var int: rows, array[$$F] of var int: whole) =
  if mset_internal_same("mset_partition", index_set_2of2(rows), index_set(whole)) /\ length(rows) = 0
  then mset_card(whole) = 0
  else fzn_mset_partition(
    mset_internal_counts(array1d(rows)), card(index_set_1of2(rows)), mset_internal_counts(whole))
  endif;
