"""The values of a document, laid out as arrays along the axes."""
