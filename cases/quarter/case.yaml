# yaml-language-server: $schema=../../schemas/case.schema.json
# Four concepts for a new quarter. As written, each building has an air heat pump. The quarter and the prices are made up.
name: Energy concept for a quarter
units: {power: kW, currency: EUR}
economics: {discount_rate: 4 %}
time: {start: 2029-01-01, steps: 2190, step_hours: 4}
map:
  buildings: {file: buildings.csv, name: name, crs: none}
  streets: streets.csv
  sites: {file: sites.csv, name: name}
carriers:
  electricity: {co2: 150 g/kWh}
  heat:
    supply: {heating_curve: {outdoor_temperature: &air {file: weather.csv, column: air}, points: {-10: 40, 15: 30}}}
    return: 25
  tap_water: {supply: 60, return: 10}
  cooling: {supply: 16, return: 20}
demand:
  heat: {load: {typical: space_heat, built: 2028, outdoor_temperature: *air}}
  tap_water: {load: {typical: hot_water, built: 2028}}
  cooling: {load: {typical: cooling, built: 2028, outdoor_temperature: *air}}
imports:
  grid: {carrier: electricity, price: 26 ct/kWh}
sources:
  air: {temperature: *air}
technologies:
  rod:
    regions: buildings
    modes: {heating: {input: electricity, output: heat}, tap: {input: electricity, output: tap_water}}
    capex: 80
    lifetime: 20
  chiller: {regions: buildings, input: electricity, output: cooling, source: air, carnot: 0.3, approach: 15, capex: 350, lifetime: 18}
  air_pump:
    regions: buildings
    modes:
      heating: {input: electricity, output: heat, source: air, carnot: 0.42, approach: 5}
      tap: {input: electricity, output: tap_water, source: air, carnot: 0.42, approach: 5}
    derating: {points: {-20: 0.5, 7: 1}}
    capex: 1100
    fixed_om: 25
    lifetime: 18

variants:
  borefields:
    technologies:
      air_pump: remove
      field:
        use: borefield
        regions: buildings
        borefield: &ground {conductivity: 2.3, ground_temperature: 11, spacing: 8, max_depth: 150}
        capex: 80 EUR/m
        lifetime: 50
      ground_pump:
        regions: buildings
        modes:
          heating: {input: electricity, output: heat, source: field, carnot: 0.5, approach: 3}
          tap: {input: electricity, output: tap_water, source: field, carnot: 0.5, approach: 3}
        capex: 700
        fixed_om: 15
        lifetime: 20
      direct_cooling: {regions: buildings, output: cooling, source: field, auxiliary: {electricity: 0.04}, capex: 80, lifetime: 25}
      regenerator: {regions: buildings, output: field, source: air, approach: 5, auxiliary: {electricity: 0.03}, capex: 120, lifetime: 20}

  cold network:
    carriers:
      loop:  # cold while the buildings heat, and warm while they cool
        supply: {heating_curve: {outdoor_temperature: *air, points: {5: 4, 15: 6, 20: 13}}}
        return: {heating_curve: {outdoor_temperature: *air, points: {5: 0, 15: 2, 20: 9}}}
    technologies:
      air_pump: remove
      field: {use: borefield, regions: sites, borefield: {<<: *ground, carrier: loop}, capex: 70 EUR/m, lifetime: 50}
      loop_pump:
        regions: buildings
        modes:
          heating: {input: electricity, output: heat, source: loop, carnot: 0.5, approach: 5}
          tap: {input: electricity, output: tap_water, source: loop, carnot: 0.5, approach: 5}
        capex: 700
        fixed_om: 15
        lifetime: 20
      direct_cooling: {regions: buildings, output: cooling, source: loop, auxiliary: {electricity: 0.04}, capex: 80, lifetime: 25}
      regenerator: {regions: sites, output: loop, source: air, approach: 5, auxiliary: {electricity: 0.03}, capex: 120, lifetime: 20}
    networks:
      pipe: {use: cold_pipe, links: streets, min_capacity: 10, cost_factor: 0.5, pumping: {input: electricity, pressure: 1.5 bar}}

  warm network:
    carriers:
      hot_water: {supply: 65, return: 35}
    technologies:
      air_pump: remove
      central_pump: {use: air_source_heat_pump, regions: sites, carnot: 0.5, approach: 5}
      collectors:
        use: solar_field
        regions: sites
        collector: {irradiance: {file: weather.csv, column: sun}, outdoor_temperature: *air}
        max_capacity: 2000 m2
      substation:
        regions: buildings
        modes:
          heating: {input: hot_water, output: heat}
          tap: {input: hot_water, output: tap_water}
        approach: 4
        capex: 150
        lifetime: 25
    storage:
      pit: {use: water_pit, regions: sites, vessel: {typical_volume: 3000 m3}, min_capacity: 3000 m3, install_cost: remove, capex: 90 EUR/m3}
    networks:
      pipe: {use: warm_pipe, links: streets, min_capacity: 10, cost_factor: 0.5, pumping: {input: electricity, pressure: 3 bar}}

expect:  # regression pins from uie's own runs, for `uie batch`
  tolerance: 0.02
  solve: {cost: 83406}
  sweep: {borefields: {cost: 101800}, cold network: {cost: 114000}, warm network: {cost: 89800}}
