"""A scenario from its chain of files."""
