"""The reference system that a design is compared with."""
