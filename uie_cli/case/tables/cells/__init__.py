"""Single cells as numbers, dates and months."""
