"""Measured assignments and their score. Neither needs a run, a backend or a simulator."""
