"""The model under construction, its index sets, and its expressions."""
