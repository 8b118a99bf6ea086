"""What connects the solver to the MiniZinc driver. Private."""
