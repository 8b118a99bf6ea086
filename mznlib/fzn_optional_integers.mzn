% Before 2.8, MiniZinc gives an optional integer a second, unrelated value variable if the model fixes
% occurs(x) before it first takes deopt(x). So deopt(x) is taken as soon as x is split in two, and dom(x) is
% the one call at that point to which a library can give a body.
function set of $$E: dom(var opt $$E: x) =
  if mzn_compiler_version() >= 28000 \/ is_fixed(x) then dom_array([x])
  else let { var int: done = fzn_deopt_once(x) } in dom_array([x]) endif;

% The output needs forms for fixed values.
function set of $$E: dom(opt $$E: x) = if occurs(x) then {deopt(x)} else {} endif;

function set of $$E: dom($$E: x) = {x};

% deopt(x) calls dom(x) again. The lower bound of a marker, which x has only one of, ends the recursion.
function var int: fzn_deopt_once(var opt int: x) :: promise_total =
  let { var int: marker = fzn_deopt_marker(x) } in
  if lb(marker) > 0 then 0
  else let { var int: raised = fzn_raise_marker(marker); var int: value = deopt(x) } in 0 endif;

function var int: fzn_deopt_marker(var opt int: x) :: promise_total = let { var 0..2: marker } in marker;

function var int: fzn_raise_marker(var int: marker) :: promise_total = let { constraint marker >= 1 } in 0;
