"""Local search. It only suggests solutions: the engine checks each one."""
