"""Links between regions, and their physics."""
