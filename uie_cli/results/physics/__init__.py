"""The true flows of networks, of which the model has a linear form."""
