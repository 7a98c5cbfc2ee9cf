"""One solve of a model as it is given: its matrix, its goal, and what is held or may give."""
