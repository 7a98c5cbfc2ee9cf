# Figures to start from. `year` is the year that a figure is for; `source` covers every key that `assumed` does not list.
# The catalogue's fixed O&M is a share of the investment; it is multiplied out here.
sources:
  - &dea >-
    Danish Energy Agency technology catalogues, as compiled in PyPSA technology-data
    (outputs/costs_2030.csv, commit 1e6e79a)
  - &compiled PyPSA technology-data (outputs/costs_2030.csv, commit 1e6e79a), which names each figure's origin

technologies:
  gas_boiler:
    {about: Condensing boiler for district heat, source: *dea, year: 2030, currency: EUR,
     keys: {input: gas, output: {heat: 1.04}, capex: 50 EUR/kW, fixed_om: 1.9 EUR/kW, variable_om: 1 EUR/MWh,
            lifetime: 25}}
  home_boiler:
    {about: Gas boiler in a house, source: *dea, year: 2030, currency: EUR,
     keys: {input: gas, output: {heat: 0.98}, capex: 297 EUR/kW, fixed_om: 19.9 EUR/kW, lifetime: 20}}
  electric_boiler:
    {about: For district heat, source: *dea, year: 2030, currency: EUR,
     keys: {input: electricity, output: {heat: 0.99}, capex: 60 EUR/kW, fixed_om: 1.02 EUR/kW,
            variable_om: 1 EUR/MWh, lifetime: 20}}
  air_heat_pump:
    {about: 3 MW unit for district heat, source: *dea, year: 2030, currency: EUR,
     keys: {input: electricity, output: {heat: 3.6}, capex: 856 EUR/kW, fixed_om: 2 EUR/kW,
            variable_om: 2.51 EUR/MWh, lifetime: 25}}
  home_heat_pump:
    {about: Air to water in an existing house, source: *dea, year: 2030, currency: EUR,
     keys: {input: electricity, output: {heat: 3.6}, capex: 850 EUR/kW, fixed_om: 25.5 EUR/kW, lifetime: 18}}
  ground_heat_pump:
    {about: In an existing house, source: *dea, year: 2030, currency: EUR,
     keys: {input: electricity, output: {heat: 3.9}, capex: 1400 EUR/kW, fixed_om: 25.5 EUR/kW, lifetime: 20}}
  gas_chp:
    {about: Gas turbine with heat recovery, source: *dea, year: 2030, currency: EUR,
     keys: {input: gas, output: {electricity: 0.41, heat: 0.41}, rated_on: electricity, capex: 560 EUR/kW,
            fixed_om: 18.6 EUR/kW, variable_om: 4.2 EUR/MWh, lifetime: 25}}
  nuclear:
    {about: Power station, source: *compiled, year: 2030, currency: EUR,
     keys: {input: uranium, output: {electricity: 0.33}, capex: 7940 EUR/kW, fixed_om: 111 EUR/kW,
            variable_om: 3.5 EUR/MWh, lifetime: 40}}
  pv_roof:
    {about: On commercial roofs. Add availability or panels, source: *dea, year: 2030, currency: EUR,
     keys: {output: electricity, capex: 512 EUR/kW, fixed_om: 8.06 EUR/kW, lifetime: 40}}
  pv_utility:
    {about: On open land. Add availability or panels, source: *dea, year: 2030, currency: EUR,
     keys: {output: electricity, capex: 348 EUR/kW, fixed_om: 8.6 EUR/kW, lifetime: 40}}
  wind:
    {about: On land. Add availability, source: *dea, year: 2030, currency: EUR,
     keys: {output: electricity, capex: 1036 EUR/kW, fixed_om: 12.6 EUR/kW, variable_om: 1.35 EUR/MWh, lifetime: 30}}
  methanation:
    {about: Power to gas from hydrogen, source: *compiled, year: 2030, currency: EUR,
     keys: {input: hydrogen, output: {gas: 0.8}, capex: 629 EUR/kW, fixed_om: 18.9 EUR/kW, lifetime: 20}}
  absorption_chiller:
    {about: 500 refrigeration tons on hot water, year: undated, currency: USD, assumed: [lifetime],
     source: "NREL REopt.jl (data/absorption_chiller/absorption_chiller_defaults.json, commit 18a6959)",
     keys: {input: heat, output: {cooling: 0.74}, capex: 405 USD/kW, fixed_om: 8.5 USD/kW, lifetime: 20}}
  electric_chiller:
    {about: Compression chiller, year: 2015, currency: USD, assumed: [capex, lifetime],
     source: "Salimi et al., doi:10.1049/iet-gtd.2014.0607, table 3",
     keys: {input: electricity, output: {cooling: 4}, capex: 250 USD/kW, lifetime: 20}}
  straw_boiler:
    {about: For district heat, year: 2030, currency: EUR,
     source: "Danish Energy Agency, as compiled in PyPSA technology-data (outputs/costs_2030.csv, commit 000fdb7)",
     keys: {input: biomass, output: {heat: 1.03}, capex: 881 EUR/kW, fixed_om: 50.7 EUR/kW, variable_om: 2.95 EUR/MWh,
            lifetime: 25}}
  generator:
    {about: Diesel generator for emergencies, year: undated, currency: USD, assumed: [lifetime],
     source: "NREL REopt.jl (src/core/generator.jl, commit 021d6f7), whose 0.076 gallons for each kWh are 32 %",
     keys: {input: diesel, output: {electricity: 0.32}, capex: 500 USD/kW, fixed_om: 10 USD/kW, lifetime: 25}}
  substation:
    {about: Connects a building to a heat network, year: undated, currency: EUR,
     source: None; these are round numbers of the usual size, assumed: [output, capex, lifetime],
     keys: {input: hot_water, output: {heat: 0.99}, capex: 180 EUR/kW, lifetime: 25}}

storage:
  battery:
    {about: Lithium-ion with the inverter's life for both parts, source: *dea, year: 2030, currency: EUR,
     keys: {carrier: electricity, capex: 160 EUR/kW, energy_capex: 142 EUR/kWh, fixed_om: 0.54 EUR/kW,
            charge_efficiency: 0.98, discharge_efficiency: 0.98, lifetime: 10}}
  hot_tank:
    {about: Water tank in a building, source: *compiled, year: 2030, currency: EUR, assumed: [capex],
     keys: {carrier: heat, capex: 1 EUR/kW, energy_capex: 18.4 EUR/kWh, lifetime: 20}}
  district_tank:
    {about: Large water tank for district heat, year: undated, currency: EUR, assumed: [capex, lifetime],
     source: "The top of Fraunhofer's range of 0.5 to 7 EUR/kWh, as cited in TransiEnt 1.0.1 (HotWaterStorage.mo)",
     keys: {carrier: heat, capex: 1 EUR/kW, energy_capex: 7 EUR/kWh, lifetime: 30}}
  pit_store:
    {about: Seasonal heat store, source: *dea, year: 2030, currency: EUR, assumed: [capex],
     keys: {carrier: heat, capex: 1 EUR/kW, energy_capex: 0.544 EUR/kWh, charge_efficiency: 0.837,
            discharge_efficiency: 0.837, lifetime: 25, carry: seasons}}

networks:
  heat_pipe:
    {about: A pair of buried pipes with their trench. Add links, year: undated, currency: EUR,
     assumed: [max_capacity, lifetime],
     source: "The straight line that topotherm's example fits to its diameters: 567 EUR, 0.0184 EUR per kW and 22 W for each metre",
     keys: {carrier: hot_water, capex: 18.4 EUR/kW/km, install_cost: 567000 EUR/km, fixed_loss: 22 kW/km,
            max_capacity: 20 MW, lifetime: 40}}
