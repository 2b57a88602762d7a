"""The offers table: written, read to be verified, and read as contracts."""
