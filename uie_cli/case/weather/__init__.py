"""The availability of solar panels and wind turbines, from weather."""
