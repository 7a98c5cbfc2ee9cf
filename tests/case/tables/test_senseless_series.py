"""Series that are read as they stand and still make no sense, and the advice on them."""

import pytest
from helpers import load, near
from table_cases import advice, quiet, reading, refusal, rows, times

LOAD = [1 + (7 * hour) % 31 for hour in range(24)]
SUN = [0] * 6 + [100, 200, 400, 600, 800, 900, 900, 800, 600, 400, 200, 100] + [0] * 6


@pytest.mark.parametrize("lost", [1140, 1.14e14])
def test_a_cell_that_lost_its_decimal_mark_gets_a_warning(lost):
    table = rows("time,kW", times(), [*LOAD[:23], lost])
    (warning,) = reading(table)[1]
    assert "on line 25, far above all its other numbers, which reach 31" in warning
    assert quiet(table, advice(warning)[0])[-1] == lost


def test_a_peak_with_steps_up_to_it_gets_no_warning():
    assert max(quiet(rows("time,kW", times(), [*LOAD[:22], 500, 9000]))) == 9000


def test_a_share_from_the_energy_of_ten_minutes():
    energy = [power / 6 for power in SUN for _ in range(6)]
    table = rows("time,Sun [Wh/m2]", times(count=144, step="10min"), energy)
    (warning,) = reading(table, "scale: 0.001", place="share")[1]
    assert quiet(table, advice(warning)[0], place="share") == near([power / 1000 for power in SUN])


def test_a_plants_output_is_not_taken_for_per_cent():
    table = rows("time,AC Output (W)", times(), SUN)
    message = refusal(table, place="share")
    assert "%" not in message
    assert quiet(table, advice(message)[0], place="share") == near([power / 1000 for power in SUN])


def blocks_with(energy):
    case = {
        "units": {"power": "kW"},
        "time": {"steps": 1, "seasons": {"all": 8760}},
        "map": {"buildings": "b.csv"},
        "carriers": {"heat": None},
        "demand": {"heat": {"load": {"energy": energy, "profile": 1}}},
        "imports": {"supply": {"carrier": "heat"}},
    }
    return load(case, {"b.csv": "lon,lat,heat_MWh_per_ha,size\n7.1,51.1,300,2\n7.101,51.101,100,0.5\n"})


def test_a_density_needs_an_area_whatever_its_unit():
    density = {"attribute": "heat_MWh_per_ha", "unit": "MWh"}
    (warning,) = blocks_with(density).warnings
    assert "is per ha" in warning.message
    loaded = blocks_with({"product": [density, {"attribute": "size"}]})
    assert loaded.warnings == []
    assert loaded.inputs["demand"].sum().item() * 8760 == near(600_000 + 50_000)
