"""The parts of a result: what was measured, what ran, the cautions, and all that in words."""
