% MiniZinc's half-reified clauses admit false solutions when a predicate is called in two contexts, or
% lex_greater is negated. Versions before 2.8 do not know the switch, so it stands in a file that only
% 2.9.6 and later read, and for every model. The predicate that this file hides needs float variables.
mzn_half_reify_clause = false;
