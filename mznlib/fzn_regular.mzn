include "fzn_clamped.mzn";

predicate fzn_regular_from(array[int] of var int: xs, int: first, int: width, array[int] of int: cells,
                           int: start, set of int: accepting);

predicate fzn_regular(array[int] of var int: xs, int: Q, int: S, array[int, int] of int: d, int: q0, set of int: F) =
  fzn_automaton(array1d(xs), Q, 1..S, array1d(d), q0, F);

% Not every form of regular checks its states. A word that reaches one outside 1..Q is rejected.
predicate fzn_automaton(
    array[int] of var int: xs, int: Q, set of int: S, array[int] of int: d, int: q0, set of int: F) =
  if q0 in 1..Q then
    fzn_regular_from(xs, min(S), card(S), [if q in 1..Q then q else 0 endif | q in d], q0, F intersect 1..Q)
  else length(xs) = 0 /\ q0 in F endif;

% One automaton reads the word and then b. It has two more states, "rejected" and "done", and four more
% symbols: one on each side of the alphabet, which stands for every value beyond, then false and true.
predicate fzn_regular_from_reif(array[int] of var int: xs, int: first, int: width, array[int] of int: cells,
                                int: start, set of int: accepting, var bool: b) =
  let {
    int: last = first + width - 1;
    int: rejected = length(cells) div width + 1;
    int: done = rejected + 1;
    array[int] of int: moves = [
      if state = done then 0
      elseif symbol > last + 1 then (if (symbol = last + 3) = (state in accepting) then done else 0 endif)
      elseif state = rejected \/ symbol < first \/ symbol > last then rejected
      else
        let { int: next = cells[(state - 1) * width + symbol - first + 1] }
        in if next = 0 then rejected else next endif
      endif
      | state in 1..done, symbol in first - 1..last + 3];
    array[int] of var int: word = [fzn_clamped(x, first - 1, last + 1) | x in xs];
  } in fzn_regular_from(word ++ [last + 2 + bool2int(b)], first - 1, width + 4, moves, start, {done});
