"""The accounts, and all that is paid or earned."""
