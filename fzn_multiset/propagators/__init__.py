"""One constraint a file. Each pruning carries its reason. Private."""
