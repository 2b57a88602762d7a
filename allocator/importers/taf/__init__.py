"""Reads the paths that TAF-TSI PathRequestMessages order. `reader.read_taf` is the entry."""
