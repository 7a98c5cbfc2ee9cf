"""A tariff's words to its charges in each step and month."""
