"""One run: its parameters, its subsolvers and their scheduler, and the workers of `-p`."""
