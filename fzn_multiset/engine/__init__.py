"""Lazy clause generation: domains, trail, clauses, queue and conflict analysis. It knows no constraint."""
