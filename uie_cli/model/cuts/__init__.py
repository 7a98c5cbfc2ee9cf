"""Valid inequalities: rows that the other rules imply, and that tighten a relaxation."""
