"""Every name that a dataset of uie can hold, with its dimensions, unit, default and meaning."""
