"""What a subsolver is, and those that need only the engine. `parameters/registry.py` lists them all."""
