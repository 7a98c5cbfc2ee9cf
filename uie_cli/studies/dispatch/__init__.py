"""Running a given design through a case in rolling windows."""
