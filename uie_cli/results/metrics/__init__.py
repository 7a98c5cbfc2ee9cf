"""The figures of a design or a study, other than those of money."""
