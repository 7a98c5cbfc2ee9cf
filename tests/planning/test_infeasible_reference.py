"""A reference system that has no valid design says why."""

from helpers import merged, uie, written

TOO_SMALL = """
units: {power: kW}
time: {steps: 1}
carriers: {heat: }
demand: {heat: 100}
reference: do_nothing
technologies:
  boiler: {output: heat, existing: [{capacity: 90}]}
  pump: {output: heat, capex: 1, lifetime: 1}
"""


def test_the_shortage_is_named_and_the_advice_works(here):
    ran = uie("solve", written(here, TOO_SMALL))
    message = " ".join(ran.stderr.split())
    assert ran.exit_code == 2
    assert "10 kW" in message
    assert "under 'existing'" in message
    enough = merged(TOO_SMALL, "technologies: {boiler: {existing: [{capacity: 100}]}}")
    assert uie("solve", written(here, enough)).exit_code == 0
