# yaml-language-server: $schema=../../schemas/case.schema.json
# Which streets get pipes, and which buildings heat themselves? The town and all its figures are made up.
name: Heat plan for a small town
units: {power: kW, currency: EUR}
economics: {discount_rate: 4 %}
time: {load_levels: 6}
map:
  buildings: buildings.geojson
  streets: streets.geojson
  sites: sites.geojson
carriers: {electricity: {co2: 250 g/kWh}, gas: {co2: 200 g/kWh}, hot_water: , heat: }
demand:
  heat:
    load:
      energy: {attribute: heat_mwh, unit: MWh}
      full_load_hours: {attribute: use, values: {school: 1500, default: 2100}}
      hot_water: 15 %
imports:
  grid: {carrier: electricity, price: {region: {sites: 16 ct/kWh, buildings: 27 ct/kWh}}}
  gas_main: {carrier: gas, price: 10 ct/kWh, regions: sites}
technologies:
  river_heat_pump: {input: electricity, output: {hot_water: 3}, capex: 900, lifetime: 25, regions: sites}
  peak_boiler: {input: gas, output: {hot_water: 93 %}, capex: 110, lifetime: 25, regions: sites}
  substation: {input: hot_water, output: {heat: 99 %}, capex: 180, lifetime: 25, regions: buildings}
  home_heat_pump: {input: electricity, output: {heat: 2.9}, capex: 1400, lifetime: 18, regions: buildings}
groups:
  heating:
    members: [substation, home_heat_pump]
    choose: 1
    force: {substation: {where: {use: school}}}
networks:
  pipe:
    carrier: hot_water
    links: streets
    lifetime: 40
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
    groups: {heating: remove}
  everyone connected:
    groups: {heating: {force: {substation: buildings}}}

expect:  # regression pins from uie's own runs, for `uie batch`
  tolerance: 0.02
  solve: {cost: 639500}
