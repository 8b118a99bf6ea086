% Hides the standard form, which lists every assignment of at most five variables.
% fzn_table_rows_reif takes its place.
