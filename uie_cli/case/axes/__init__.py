"""The years, regions, seasons and steps along which a value can vary, and the case's clock."""
