% Annotations: two that constrain a declaration, and one for search.

function ann: cardinality(array[$$E] of var int: x :: annotated_expression, var int: items) =
  let { constraint mset_card(x) = items } in empty_annotation;

function ann: cardinality(array[$$E] of var int: x :: annotated_expression, set of int: items) =
  let { constraint mset_card(x) in items } in empty_annotation;

function ann: variety(array[$$E] of var int: x :: annotated_expression, var int: kinds) =
  let { constraint mset_variety(x) = kinds } in empty_annotation;

function ann: variety(array[$$E] of var int: x :: annotated_expression, set of int: kinds) =
  let { constraint mset_variety(x) in kinds } in empty_annotation;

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
