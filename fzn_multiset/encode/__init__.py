"""Writes constraints on views as sums, clauses and propagators. It knows no predicate and no multiset."""
