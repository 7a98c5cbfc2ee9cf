"""A file of any format as rows of cells."""
