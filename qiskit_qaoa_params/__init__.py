"""Good QAOA angles for as few shots as possible."""
