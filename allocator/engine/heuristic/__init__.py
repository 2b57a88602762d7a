"""The heuristics find good schedules without a proof: first fit, repair, ejection chains and annealing."""
