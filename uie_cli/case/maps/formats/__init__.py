"""A layer's file of any format as a table of attributes and a list of geometries."""
