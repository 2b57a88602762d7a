"""This package loads a network from its tables."""
