"""The forked workers of `-p`, and what they tell each other."""
