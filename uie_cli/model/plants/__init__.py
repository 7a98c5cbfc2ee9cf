"""How generators and converters run."""
