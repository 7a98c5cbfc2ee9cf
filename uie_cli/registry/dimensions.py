"""The dimensions of the inputs and of results, each with what its labels are."""

PAYMENT = "payment"
MEMBER_DIMENSIONS = {
    "point": "The designs of a front, numbered from 1",
    "run": "The runs of a sweep",
    "alternative": "The designs of a set of alternatives, numbered from 1",
}
"""The dimensions along which one file holds several results."""
DIMENSIONS = {
    # Time
    "year": "The first calendar year of each model year",
    "within": "The calendar years since a model year began, from 0",
    "season": "The seasons. Scenarios, outage states, typical days and load levels are seasons too",
    "hour": "The steps of a season, from 0",
    "visit": "The turns that the seasons take in a year, in their order",
    "step": "With load levels: the steps of the year",
    "month": "The months, from 1",
    "other_month": "The months again, for a table of month by month",
    "elapsed": "The years since the start",
    "age": "The years since a purchase, from 1",
    # Places
    "region": "The regions",
    "link": "The links of all networks",
    "place": "The regions, and then the links",
    "street": "The sections of a map's streets, each from one crossing or end to the next",
    "city_block": "The blocks between a map's streets",
    "area": "The areas of a heat plan: streets, blocks or the case's own",
    "map_attribute": "The attributes of a map's buildings",
    # What the case names
    "carrier": "The energy carriers",
    "imports": "The imports",
    "exports": "The exports",
    "asset": "The technologies, stores and networks. Each size of a catalogue is one",
    "replaced": "The assets again, for a table of asset by asset",
    "technology": "The technologies",
    "process": "The technologies, their modes, or the straight pieces of their part-load curves",
    "load": "The shares of a unit's capacity at which part-load curves are given",
    "store": "The stores, with the flexible demands and the fleets",
    "network": "The networks",
    "renovation": "The renovations",
    "diameter": "The diameters of pipes",
    "supply_choice": "The supply temperatures that the case chooses from",
    "space": "The kinds of space",
    "group": "The groups, with one for each limit on self-supply",
    "tariff_charge": "The charges of all tariffs, each as `IMPORT: CHARGE`",
    "tier": "The tiers of a charge, from 0",
    # Borefields
    "borefield": "The technologies that are borefields",
    "hole": "The holes of a given layout, from 0",
    "field_year": "The calendar years over which a borefield's temperatures are followed, from 1",
    "field_month": "The twelfths of a year from its first step on, from 1",
    "g_hours": "The hours after a step in the load at which a g-function is given",
    "tangent": "The points at which a borefield's temperatures are linearised, from 0",
    # Blackouts, outages and uncertainty
    "start": "The steps in which a blackout may start",
    "dark": "The steps of a blackout, from 0",
    "blackout_hours": "The lengths of blackout that are tried",
    "failure": "The numbers above 1 of an asset's units that are out at once",
    "scenario": "The scenarios, from 1",
    "sample": "The samples of an evaluation, from 1",
    "factor": "The uncertain factors",
    "end": "The `low` and the `high` end of an interval",
    # Money
    "item": "What pays or earns: the assets, imports, exports, carriers and renovations",
    "kind": "The kinds of cost",
    "account": "What an objective can weigh",
    "line": "The lines of the bills",
    "reference_line": "The lines of the reference system's bills",
    PAYMENT: "The rows of the ledger. It has no labels",
    # Only while a case is solved
    "block": "While load levels are solved: the seasons that the case had before",
    "steps_shape": "While load levels are solved: the shapes that the series are sums of",
    "steps_term": "While load levels are solved: the terms of such a sum",
    "reference_step": "While a case is solved: all steps of a model year of the reference system",
    "column": "In the file of a study's finished run: the columns of the model",
    **MEMBER_DIMENSIONS,
}
