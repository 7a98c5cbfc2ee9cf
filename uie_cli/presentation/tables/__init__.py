"""The tables of a case, a design or a study, as `Table`s, with a file for each topic."""
