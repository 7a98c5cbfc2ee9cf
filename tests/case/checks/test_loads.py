"""What is refused of flexible demand and of fleets."""

import pytest
from helpers import at, errors, keys_at, merged, parsed_keys

CASE = """carriers: {e: , heat: , sold: {sale_price: 90}}
demand: {e: 1}
imports: {grid: {carrier: e, price: 1}}
"""
VANS = {"carrier": "e", "vehicles": 2, "plugged_in": "18:00-06:00", "energy": "40 kWh", "charger": "11 kW"}


def fleet(**changes):
    return at("fleets.vans", VANS | changes)


def flexible(keys, name="f"):
    return {"flexible": {name: parsed_keys(keys)}}


@pytest.mark.parametrize(
    ("time", "loads", "message"),
    [
        ("", flexible("carrier: e, share: 0.5, hours: 25"), "longer than a season's cycle"),
        ("", flexible("carrier: e, share: 0.5, hours: 30 min"), "less than one step"),
        ("steps: 96, typical_days: 2", flexible("carrier: e, share: 0.5, hours: 30"), "typical day"),
        ("", flexible("carrier: e, share: 50, hours: 2"), "out of range"),
        ("", flexible("carrier: heat, share: 0.5, hours: 2"), "has no demand to move"),
        (
            "",
            merged(flexible("carrier: e, share: 0.6, hours: 2"), flexible("carrier: e, share: 0.6, hours: 4", "g")),
            "more than 1",
        ),
        ("", merged(flexible("carrier: e, share: 0.5, hours: 2", "vans"), fleet()), "used twice"),
        ("", fleet(plugged_in="nights"), "is not a time of day"),
        ("", fleet(plugged_in="Mon-Fri 18:00-06:00"), "the steps have no date"),
        ("", fleet(plugged_in="00:00-24:00"), "no departure"),
        ("steps: 1, step_hours: 24", fleet(), "come back within one step"),
        ("", fleet(charger="3 kW"), "would lack 0.004 MWh"),
        # Enough over the day, but not in the hour between the two trips.
        ("", fleet(plugged_in="18:00-06:00, 12:00-13:00"), "would lack 0.029 MWh"),
        ("", fleet(battery="30 kWh"), "more than the 'battery' holds"),
        ("", fleet(variable_om=5), "counts only with 'feed_back: true'"),
        ("", fleet(carrier="sold"), "has a 'sale_price'"),
        ("", fleet(carrier="heat"), "nothing can supply it"),
    ],
)
def test_what_is_refused(time, loads, message):
    assert message in errors(merged(CASE, keys_at("time", time), loads))[0].message
