# yaml-language-server: $schema=../../schemas/case.schema.json
# Do PV and a battery pay for this campus? The meter file, the weather, the tariff and the tax are made up.
name: PV and a battery for a campus
units: {power: kW, currency: USD}
economics:
  discount_rate: 5 %
  inflation: 2.5 %
  capital: upfront
  salvage: true
  paid_at: end
  tax_rate: 26 %
  basis_reduction: 50 %
  loan: {share: 60 %, rate: 6 %, years: 15}
time: {start: 2025-01-01, steps: 8760, years: {2025: 25}}
carriers: {electricity: {co2: 380 g/kWh}}
demand:
  electricity: {file: meter.csv}
imports:
  grid:
    carrier: electricity
    tariff:
      energy:
        summer peak: {when: Jun-Sep Mon-Fri 14:00-20:00, price: 19 ct/kWh}
        daytime: {when: [Oct-May Mon-Fri 08:00-20:00, Jun-Sep Mon-Fri 08:00-14:00], price: 11 ct/kWh}
        off peak: {price: 7 ct/kWh}
      demand:
        facilities: {price: 14 USD/kW, ratchet: {share: 60 %, months: 11}}
        summer peak: {when: Jun-Sep Mon-Fri 14:00-20:00, price: 17 USD/kW}
      fixed: 450 USD/month
      holidays: [01-01, 07-04, 12-25]
      escalation: 0.5 %
exports:
  feed_in: {carrier: electricity, price: 3 ct/kWh}
technologies:
  pv_south: &pv
    label: PV facing south
    output: electricity
    availability: {solar: {weather: weather.csv, tilt: 25, azimuth: 180}}
    max_capacity: 1200
    capex: 1700
    fixed_om: 18
    lifetime: 25
    tax_credit: 30 %
    depreciation: 5
  pv_west:
    <<: *pv
    label: PV facing west
    availability: {solar: {weather: weather.csv, tilt: 20, azimuth: 260}}
    max_capacity: 800
storage:
  battery:
    carrier: electricity
    capex: 650
    energy_capex: 300
    lifetime: 15
    charge_efficiency: 95 %
    discharge_efficiency: 95 %
    subsidy: 200
    max_subsidy: 50000
    tax_credit: 30 %
    depreciation: 5
reference: do_nothing
variants:
  blackout:
    carriers: {diesel: {co2: 270 g/kWh}}
    imports:
      fuel_truck: {carrier: diesel, price: 12 ct/kWh, max_energy: 0}   # the generator is for emergencies only
    technologies:
      generator: {input: diesel, output: {electricity: 33 %}, capex: 650, fixed_om: 20, lifetime: 25}
    blackout:
      hours: 48
      critical_load: {electricity: 50 %}
      starts: worst
      fuel: {fuel_truck: 25 MWh}

expect:  # regression pins from uie's own runs, for `uie batch`
  tolerance: 0.02
  solve: {cost: 7850000}
  sweep: {blackout: {cost: 7935000}}
