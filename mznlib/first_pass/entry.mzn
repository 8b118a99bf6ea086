include "fzn_first_pass.mzn";
