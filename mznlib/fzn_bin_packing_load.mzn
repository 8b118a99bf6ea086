predicate fzn_bin_packing_load_from(array[int] of var int: load, int: first, array[int] of var int: bin,
                                    array[int] of int: weight);

predicate fzn_bin_packing_load(array[int] of var int: load, array[int] of var int: bin, array[int] of int: weight) =
  if length(load) = 0 then length(bin) = 0
  else fzn_bin_packing_load_from(array1d(load), min(index_set(load)), array1d(bin), array1d(weight)) endif;
