"""Each step of the procedure enters the paths that it gives in the ledger, and returns all else that it decided."""
