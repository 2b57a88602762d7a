"""A network from its tables."""
