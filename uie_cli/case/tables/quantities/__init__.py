"""What the numbers of a column mean: their unit, their gaps, a meter's total, and a bill's hours."""
