"""Domains, trail, clauses, queue and conflict analysis. Knows no constraint and no FlatZinc. Private."""
