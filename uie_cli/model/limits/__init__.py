"""Limits that span several assets or steps."""
