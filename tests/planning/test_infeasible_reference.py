"""A reference system that has no valid design says why."""

from helpers import uie, written

TOO_SMALL = """
units: {power: kW}
time: {steps: 1}
carriers: {heat: }
demand: {heat: 100}
reference: do_nothing
technologies:
  boiler: {output: heat, existing: [{capacity: %d}]}
  pump: {output: heat, capex: 1, lifetime: 1}
"""


def test_the_shortage_is_named_and_the_advice_works(here):
    ran = uie("solve", written(here, TOO_SMALL % 90))
    message = " ".join(ran.stderr.split())
    assert ran.exit_code == 2
    assert "10 kW" in message
    assert "under 'existing'" in message
    assert uie("solve", written(here, TOO_SMALL % 100)).exit_code == 0
