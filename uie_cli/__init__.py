"""uie designs urban energy systems."""

__version__ = "0.2.0"
