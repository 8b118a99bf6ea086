"""From a model to the engine: the table of predicates, recognition, presolve and symmetry. Private."""
