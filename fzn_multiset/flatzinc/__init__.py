"""FlatZinc to a model in normal form; solution output; a checker. Only this knows predicates by name."""
