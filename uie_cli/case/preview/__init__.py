"""A table without a case: how it would be read, and a small case that uses it."""
