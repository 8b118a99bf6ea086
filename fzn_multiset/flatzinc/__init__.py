"""FlatZinc text or JSON to an immutable model; solution output; a checker. Private."""
