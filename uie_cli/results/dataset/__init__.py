"""The result as a dataset and as a file."""
