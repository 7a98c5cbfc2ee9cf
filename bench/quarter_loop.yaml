# The quarter of quarter_cold.yaml, with temperatures and a borefield in place of dummy carriers and COPs by hand.
# Its loads are not in this repository.
extends: ../../shared/bench/planners/quarter.yaml
name: Cold network with one borefield
carriers:
  heat:
    supply: {heating_curve: {outdoor_temperature: &air {file: ../../shared/data/boulder/weather.csv, column: temp_c}, points: {-15: 42, 15: 32}}}
    return: 28
  dhw: {supply: 60, return: 10}
  cooling: {supply: 16, return: 20}
  loop: {supply: 10, return: 6}
sources:
  air: {temperature: *air}
technologies:
  field:
    regions: sites
    borefield: {carrier: loop, conductivity: 2.3, ground_temperature: 11, max_depth: 150, years: 50}
    capex: 68 EUR/m
    lifetime: 50
  brine_hp:
    regions: buildings
    modes:
      heating: {input: electricity, output: heat, source: loop, carnot: 0.47, approach: 4}
      hot_water: {input: electricity, output: dhw, source: loop, carnot: 0.47, approach: 4}
    capex: 700
    fixed_om: 15
    lifetime: 20
  free_cooling: {regions: buildings, output: cooling, source: loop, auxiliary: {electricity: 0.04}, capex: 80, lifetime: 25}
  dry_cooler: {regions: sites, output: loop, source: air, approach: 2, derating: {points: {12: 0, 30: 1}}, auxiliary: {electricity: 0.033}, capex: 120, lifetime: 20}
  chiller: {regions: buildings, input: electricity, output: cooling, source: air, carnot: 0.3, approach: 15, capex: 400, lifetime: 18}
  rod: {regions: buildings, modes: {heating: {input: electricity, output: heat}, hot_water: {input: electricity, output: dhw}}, capex: 80, lifetime: 20}
storage:
  dhw_tank: {regions: buildings, carrier: dhw, duration: 2, capex: 60, lifetime: 20, standing_loss: 0.5 %}
networks:
  cold_pipe:
    carrier: loop
    links: streets
    pipes: {pressure_drop: 150 Pa/m, diameters: {50: {cost: 250 EUR/m, loss: 0 W/m}, 100: {cost: 350 EUR/m, loss: 0 W/m}, 200: {cost: 520 EUR/m, loss: 0 W/m}, 300: {cost: 750 EUR/m, loss: 0 W/m}}}
    pumping: {input: electricity, pressure: 1.5 bar}
    lifetime: 50
