"""From a table's timestamps to the steps of a season."""
