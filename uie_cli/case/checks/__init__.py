"""What is wrong or suspicious in a case that fits the schema."""
