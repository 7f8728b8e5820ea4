"""A run's phase operator: ``choice`` finds it, and ``rival`` scores the fields alone beside it."""
