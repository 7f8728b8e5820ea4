"""Measures that serve one figure of one paper."""
