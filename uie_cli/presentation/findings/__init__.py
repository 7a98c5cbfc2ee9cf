"""What is said of a result, as `Finding`s, with a file for each topic."""
