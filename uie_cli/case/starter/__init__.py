"""What `uie init` writes: a case to start from, and the schema for its editor."""
