% What `assume` comes to from MiniZinc 2.10 on. `fzn-multiset explain` includes it under any version.
predicate fzn_assume(array[int] of var bool: b);
