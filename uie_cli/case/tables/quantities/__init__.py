"""What the numbers of a column mean: their unit, their gaps, and the shape of a bill's hours."""
