"""This package loads a scenario from its chain of files."""
