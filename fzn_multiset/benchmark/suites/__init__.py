"""One suite a module, each with `run(lab) -> Section`."""
