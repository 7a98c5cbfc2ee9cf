"""The inputs of borefields."""

from uie_cli.registry.entry import STEPS, Entry

ENTRIES = {
    "borefield_conductivity": Entry("borefield", "W per m and K", "Of the ground"),
    "borefield_heat_capacity": Entry("borefield", "MJ per m3 and K", "Of the ground"),
    "borefield_ground_temperature": Entry("borefield", "degC", "Of the undisturbed ground"),
    "borefield_min_temperature": Entry("borefield", "degC", "The least mean temperature of the fluid"),
    "borefield_max_temperature": Entry("borefield", "degC", "The greatest mean temperature of the fluid"),
    "borefield_years": Entry("borefield", "years", "For how long those limits hold"),
    "borefield_peak_hours": Entry("borefield", "h", "How long a month's peak lasts"),
    "borefield_resistance": Entry("borefield", "m K per W", "Between the fluid and the wall of a hole"),
    "borefield_radius": Entry("borefield", "m", "Of a hole"),
    "borefield_buried_depth": Entry("borefield", "m", "From the surface to the top of a hole"),
    "borefield_spacing": Entry("borefield", "m", "Between neighbouring holes"),
    "borefield_max_depth": Entry("borefield", "m", "The most length of one hole"),
    "borefield_extraction_temperature": Entry(
        "borefield",
        "degC",
        "That for which heat pumps on it are rated. NaN on a carrier without temperatures",
        varies=STEPS,
    ),
    "borefield_injection_temperature": Entry("borefield", "degC", "The same for chillers", varies=STEPS),
    "borefield_has_circuit": Entry(
        "borefield", "", "Whether it has a circuit of its own, and is on no loop", dtype=bool
    ),
    "hole_x": Entry("borefield hole", "m", "The position of each hole of a given layout. NaN for no hole"),
    "hole_y": Entry("borefield hole", "m", "Its other coordinate"),
    "tangent_length": Entry(
        "borefield region tangent year", "m", "A length at which the temperatures are linearised. NaN for no tangent"
    ),
    "tangent_load": Entry("borefield region tangent year field_month", "power", "The mean net injection there"),
    "tangent_first_year": Entry("borefield region", "years", "After how many years the field is taken to be built"),
}
