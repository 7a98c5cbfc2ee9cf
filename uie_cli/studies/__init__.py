"""Studies that ask for many designs or many runs of one: fronts, sweeps, alternatives, uncertainty, batches."""
