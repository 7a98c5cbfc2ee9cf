"""The YAML document: read with its lines, composed from several files, and validated against the schema."""
