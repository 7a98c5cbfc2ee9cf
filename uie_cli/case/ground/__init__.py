"""Borefields: their shorthand in a case, their g-functions, and how the ground responds to a year's loads."""
