"""Large neighbourhood search (LNS) on the engine."""
