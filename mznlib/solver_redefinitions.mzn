% From -O2 on, MiniZinc first compiles the model with another library, to narrow its domains. Of ours, 2.10
% then reads only this file and what it includes, and 2.6 nothing.
include "../std/solver_redefinitions.mzn";
include "first_pass/switch.mzn";
