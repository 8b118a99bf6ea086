% Hides the standard form, which aborts: fzn_table_rows_reif takes its place.
