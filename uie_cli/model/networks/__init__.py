"""Links between regions, and their physics. A line is a network on one link."""
