"""Studies under uncertainty: the stochastic design and its values, evaluation on samples, and robust search."""
