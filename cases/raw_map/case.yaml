# yaml-language-server: $schema=../../schemas/case.schema.json
# From footprints and streets to zones and renovation. The village and all prices are made up.
name: Heat plan from a raw map
units: {power: kW, currency: EUR}
economics: {discount_rate: 4 %, carbon_price: {year: {2025: 80, 2045: 200}}}
time: {load_levels: 6, years: {from: 2025, to: 2045, step: 5}}
map:
  osm: village.osm
  sites: {at: {works: {longitude: 9.9999, latitude: 50.0001}}}
  decide_by: street
carriers:
  electricity: {co2: {year: {2025: 360, 2035: 80, 2045: 20}, unit: g/kWh}}
  gas: {co2: 240 g/kWh}
  hot_water:
  heat:
demand:
  heat: {load: {typical: heat, total: 2.4 GWh}}
imports:
  grid: {carrier: electricity, price: {region: {sites: 16 ct/kWh, buildings: 27 ct/kWh}}}
  gas_main: {carrier: gas, price: 9 ct/kWh}
technologies:
  river_heat_pump: {input: electricity, output: {hot_water: 3}, capex: 900, lifetime: 25, regions: sites}
  peak_boiler: {input: gas, output: {hot_water: 93 %}, capex: 110, lifetime: 25, regions: sites}
  substation: {input: hot_water, output: {heat: 99 %}, capex: 180, lifetime: 25, regions: buildings}
  home_heat_pump: {input: electricity, output: {heat: 2.9}, capex: 1400, lifetime: 20, regions: buildings}
  old_boiler:
    input: gas
    output: {heat: 88 %}
    retire_early: true
    regions: buildings
    existing: [{capacity: peak, retires: 2035}]
groups:
  heating: {members: [substation, home_heat_pump, old_boiler], choose: 1}
networks:
  pipe:
    carrier: hot_water
    links: streets
    lifetime: 40
    pipes:
      supply: 75
      return: 45
      diameters: {25: {cost: 700, loss: 12}, 65: {cost: 900, loss: 18}, 150: {cost: 1400, loss: 27}, 400: {cost: 3000, loss: 45}}
renovations:
  roof: {carrier: heat, saves: 20 %, cost: {product: [{attribute: footprint_area}, 110]}, lifetime: 40}
  shell: {carrier: heat, saves: 55 %, cost: {product: [{attribute: floor_area}, 230]}, grant: 20 %, lifetime: 40}
limits: {renovation_rate: 2 %}

expect:  # a regression pin from uie's own run, for `uie batch`
  tolerance: 0.02
  solve: {cost: 3879000}
