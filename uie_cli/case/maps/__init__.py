"""A map's files to the regions and links of a case."""
