"""The checks in `kinds` are built from these parts: an interface, a probe, and ways to count and to separate."""
