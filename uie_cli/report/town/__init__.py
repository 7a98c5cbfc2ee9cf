"""The map of a town, as the data from which map.js draws it."""
