"""Which heuristics and bounds run, and in what order."""
