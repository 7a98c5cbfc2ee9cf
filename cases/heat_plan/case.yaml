# yaml-language-server: $schema=../../schemas/case.schema.json
# Which streets get pipes, from when, and which heat themselves? The town and all its figures are made up.
name: Heat plan for a small town
units: {power: kW, currency: EUR}
economics:
  discount_rate: 4 %
  carbon_price: {year: {2025: 55, 2030: 100, 2035: 150, 2040: 200, 2045: 250}}
time: {load_levels: 6, years: [2025, 2030, 2035, 2040, 2045]}
map:
  buildings: buildings.geojson
  streets: streets.geojson
  sites: sites.geojson
  decide_by: street
carriers:
  electricity: {co2: {year: {2025: 360, 2030: 150, 2035: 80, 2040: 40, 2045: 20}, unit: g/kWh}}
  gas: {co2: 240 g/kWh}
  oil: {co2: 310 g/kWh}
  hot_water:
  heat:
demand:
  heat:
    load:
      energy: {attribute: heat_mwh, unit: MWh}
      full_load_hours: {attribute: use, values: {school: 1500, default: 2100}}
      hot_water: 15 %
imports:
  grid: {carrier: electricity, price: {region: {sites: 16 ct/kWh, buildings: 27 ct/kWh}}}
  gas_main: {carrier: gas, price: 9 ct/kWh, main_upkeep: 6 EUR/m/year}
  oil_truck: {carrier: oil, price: 10 ct/kWh, regions: buildings}
technologies:
  river_heat_pump: {input: electricity, output: {hot_water: 3}, capex: 900, lifetime: 25, regions: sites}
  peak_boiler: {input: gas, output: {hot_water: 93 %}, capex: 110, lifetime: 25, regions: sites}
  substation: {input: hot_water, output: {heat: 99 %}, capex: 180, lifetime: 25, regions: buildings}
  home_heat_pump: {input: electricity, output: {heat: 2.9}, capex: 1400, lifetime: 18, regions: buildings}
  gas_boiler: &old_boiler
    input: gas
    output: {heat: 88 %}
    lifetime: 25
    retire_early: true
    regions: {where: {fuel: gas}}
    existing: [{capacity: peak, age: {attribute: boiler_age}}]
  oil_boiler: {<<: *old_boiler, input: oil, regions: {where: {fuel: oil}}}
groups:
  heating: {members: [substation, home_heat_pump, gas_boiler, oil_boiler], choose: 1}
networks:
  pipe:
    carrier: hot_water
    links: streets
    lifetime: 40
    first_year: 2030
    max_trench: 0.3 km/year
    cost_factor: {attribute: class, values: {main: 1.3, cobbled: 1.5, unpaved: 0.7, default: 1}}
    pipes:
      supply: 75
      return: 45
      diversity: 0.62
      diameters:      # EUR and W per metre of trench
        25: {cost: 700, loss: 12}
        40: {cost: 770, loss: 15}
        65: {cost: 900, loss: 18}
        100: {cost: 1100, loss: 22}
        150: {cost: 1400, loss: 27}
reference: {variant: no network}
variants:
  no network:
    networks: {pipe: remove}
    technologies: {river_heat_pump: remove, peak_boiler: remove, substation: remove}
    groups: {heating: {members: [home_heat_pump, gas_boiler, oil_boiler]}}
  everyone connected:
    reference: remove  # it needs the heat pumps that this variant takes away
    networks: {pipe: {max_trench: remove}}
    technologies: {home_heat_pump: remove}
    groups: {heating: {members: [substation, gas_boiler, oil_boiler]}}
  by building:
    map: {decide_by: building}

expect:  # regression pins from uie's own runs, for `uie batch`
  tolerance: 0.02
  solve: {cost: 11370000}
