% Adds up what is in each bin rather than what is not, so that the solver sees each bin as a row of items.
predicate fzn_bin_packing(int: capacity, array[int] of var int: bin, array[int] of int: weight) =
    if length(bin) = 0 then true else
        forall(b in lb_array(bin)..ub_array(bin))(sum(i in index_set(bin))(weight[i] * (bin[i] = b)) <= capacity)
    endif;
