"""Reads the trains of a GTFS feed. `reader.read_gtfs` is the entry."""
