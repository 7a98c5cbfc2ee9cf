"""What buildings of each use and age need in a year, and when."""
