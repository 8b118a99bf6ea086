% Annotations: three that constrain a declaration, and one for search.

function ann: cardinality(array[$$E] of var int: x :: annotated_expression, var int: items) =
  let { constraint mset_card(x) = items } in empty_annotation;

function ann: cardinality(array[$$E] of var int: x :: annotated_expression, set of int: items) =
  let { constraint mset_card(x) in items } in empty_annotation;

function ann: variety(array[$$E] of var int: x :: annotated_expression, var int: kinds) =
  let { constraint mset_variety(x) = kinds } in empty_annotation;

function ann: variety(array[$$E] of var int: x :: annotated_expression, set of int: kinds) =
  let { constraint mset_variety(x) in kinds } in empty_annotation;

function ann: cardinality(array[$$R, $$E] of var int: rows :: annotated_expression, var int: items) =
  let { constraint forall(r in index_set_1of2(rows))(mset_card(mset_internal_row_of(rows, r)) = items) }
  in empty_annotation;

function ann: cardinality(array[$$R, $$E] of var int: rows :: annotated_expression, set of int: items) =
  let { constraint forall(r in index_set_1of2(rows))(mset_card(mset_internal_row_of(rows, r)) in items) }
  in empty_annotation;

function ann: variety(array[$$R, $$E] of var int: rows :: annotated_expression, var int: kinds) =
  let { constraint forall(r in index_set_1of2(rows))(mset_variety(mset_internal_row_of(rows, r)) = kinds) }
  in empty_annotation;

function ann: variety(array[$$R, $$E] of var int: rows :: annotated_expression, set of int: kinds) =
  let { constraint forall(r in index_set_1of2(rows))(mset_variety(mset_internal_row_of(rows, r)) in kinds) }
  in empty_annotation;

function ann: occurrences(array[$$E] of var int: x :: annotated_expression, set of int: allowed) =
  let { constraint mset_internal_occurrences(x, allowed) } in empty_annotation;

function ann: occurrences(array[$$R, $$E] of var int: rows :: annotated_expression, set of int: allowed) =
  let {
    constraint forall(r in index_set_1of2(rows))(
      mset_internal_occurrences(mset_internal_row_of(rows, r), allowed));
  } in empty_annotation;

predicate mset_internal_occurrences(array[int] of var int: x, set of int: allowed) =
  let {
    array[int] of var int: counts = mset_internal_counts(x);
    set of int: positive = allowed intersect 1..infinity;
  } in if positive = {} then forall(c in counts)(c = 0)
    else
      % FlatZinc has no infinite set with a gap.
      forall(c in counts)(
        if max(positive) < infinity then c in {0} union positive
        else not (c in 1..infinity diff positive) endif) /\
      % Implied, but bounds on the counts cannot show it.
      if min(positive) > 1 then min(positive) * mset_variety(x) <= mset_card(x) else true endif
    endif;

annotation mset_counts_first;
annotation mset_variety_first;
annotation mset_cardinality_first;

function ann: mset_search(array[$$R, $$E] of var int: rows, ann: order, ann: choice) =
  assert(order = mset_counts_first \/ order = mset_variety_first \/ order = mset_cardinality_first,
    "mset_search: the order must be mset_counts_first, mset_variety_first or mset_cardinality_first",
    if length(rows) = 0 then seq_search([])
    else fzn_mset_search(mset_internal_counts(array1d(rows)), card(index_set_1of2(rows)), order, choice)
    endif);

function ann: mset_search(array[$$E] of var int: x, ann: order, ann: choice) =
  mset_search(array2d(1..1, index_set(x), x), order, choice);
