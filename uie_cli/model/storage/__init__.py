"""Stores, and the flexible loads that run as stores."""
