"""Families of problems, as a study or a training names them: files, globs and random models."""
