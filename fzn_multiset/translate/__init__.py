"""From the model in normal form to the engine. Private."""
