% MiniZinc 2.6 rounds only fixed floats. These take an optional float so as not to clash with the functions
% of later versions, or with a model's own, which are more specific and win.
function var int: floor(var opt float: x) = fzn_floor(fzn_present("floor", x));

function var int: ceil(var opt float: x) = -fzn_floor(-fzn_present("ceil", x));

function var int: round(var opt float: x) = fzn_round(fzn_present("round", x));

function var float: fzn_present(string: name, var opt float: x) =
  if is_fixed(occurs(x)) /\ lb(occurs(x)) = 1 then deopt(x)
  else abort(name ++ " takes no optional float: give it a value with 'default'") endif;

function var int: fzn_floor(var float: x) :: promise_total =
  let {
    bool: bounded = has_bounds(x) /\ lb(x) > -1e15 /\ ub(x) < 1e15;
    % One wider, since the bounds of x may be rounded.
    var if bounded then floor(lb(x)) - 1..floor(ub(x)) + 1 else -infinity..infinity endif: y;
    constraint y <= x /\ x < y + fzn_exact(1.0);
  } in y;

% Halves go away from zero.
function var int: fzn_round(var float: x) :: promise_total =
  if has_bounds(x) /\ lb(x) >= 0.0 then fzn_floor(x + fzn_exact(0.5))
  else
    let { var int: size = fzn_floor(abs(x) + fzn_exact(0.5)) } in if x < 0.0 then -size else size endif
  endif;
