"""All that `--presolve` stands for: exact algebra on wide variables, and strengthening at the root."""
