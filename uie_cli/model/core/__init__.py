"""The model under construction, with its index sets, expressions, flows and declarations of constraints."""
