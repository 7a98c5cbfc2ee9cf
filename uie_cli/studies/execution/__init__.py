"""Where the runs of a study take place, how they share the time, and how they are kept for a restart."""
