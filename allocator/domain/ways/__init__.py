"""Which way a train takes, when, and what it may pass."""
