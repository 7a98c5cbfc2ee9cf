"""What follows from other values: buildings' loads, solar yields, part-load pieces and the lengths of links."""
