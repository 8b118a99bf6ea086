% Hides first_pass/fzn_first_pass.mzn.
