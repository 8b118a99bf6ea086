% While our library is in use, this finds the empty file at its top. In the first pass it finds the one here.
include "fzn_first_pass.mzn";
