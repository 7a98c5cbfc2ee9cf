# Figures to start from. `year` is the year that a figure is for; `source` covers every key that `assumed` does not list.
# `price_year` is the year whose money the costs are in. `heating_value` is the one that a fuel's efficiency is on.
# `left_out` names each cost that the source gives and the keys do not hold.
# The catalogue's fixed O&M is a share of the investment; it is multiplied out here.
sources:
  - &dea >-
    Danish Energy Agency technology catalogues, as compiled in PyPSA technology-data
    (outputs/costs_2030.csv, commit 1e6e79a)
  - &compiled PyPSA technology-data (outputs/costs_2030.csv, commit 1e6e79a), which names each figure's origin
  - &dea_heat >-
    Danish Energy Agency, technology data for electricity and district heating, as kept in PyPSA technology-data
    (inputs/technology_data_for_el_and_dh.xlsx, commit 634cdc1)
  - &dea_houses >-
    Danish Energy Agency, technology data for heating installations (March 2018), as kept in PyPSA technology-data
    (commit 634cdc1)
  - &dea_stores >-
    Danish Energy Agency, technology data for energy storage (version 9), as kept in PyPSA technology-data
    (commit 634cdc1)

technologies:
  gas_boiler:
    {about: Condensing boiler for district heat, source: *dea, year: 2030, currency: EUR, price_year: 2015,
     heating_value: lower,
     keys: {input: gas, output: {heat: 1.04}, capex: 50 EUR/kW, fixed_om: 1.9 EUR/kW, variable_om: 1 EUR/MWh,
            lifetime: 25}}
  home_boiler:
    {about: Gas boiler in a house, source: *dea, year: 2030, currency: EUR, price_year: 2015,
     heating_value: lower, left_out: [A new connection to the gas grid at 186 EUR/kW for 50 years],
     keys: {input: gas, output: {heat: 0.98}, capex: 297 EUR/kW, fixed_om: 19.9 EUR/kW, lifetime: 20}}
  electric_boiler:
    {about: For district heat, source: *dea, year: 2030, currency: EUR, price_year: 2015,
     keys: {input: electricity, output: {heat: 0.99}, capex: 60 EUR/kW, fixed_om: 1.02 EUR/kW,
            variable_om: 1 EUR/MWh, lifetime: 20}}
  air_heat_pump:
    {about: 3 MW unit for district heat, source: *dea, year: 2030, currency: EUR, price_year: 2015,
     left_out: [&starts 10 EUR/MW for each start],
     keys: {input: electricity, output: {heat: 3.6}, capex: 856 EUR/kW, fixed_om: 2 EUR/kW,
            variable_om: 2.51 EUR/MWh, lifetime: 25}}
  home_heat_pump:
    {about: Air to water in an existing house, source: *dea, year: 2030, currency: EUR, price_year: 2015,
     keys: {input: electricity, output: {heat: 3.6}, capex: 850 EUR/kW, fixed_om: 25.5 EUR/kW, lifetime: 18}}
  ground_heat_pump:
    {about: In an existing house, source: *dea, year: 2030, currency: EUR, price_year: 2015,
     keys: {input: electricity, output: {heat: 3.9}, capex: 1400 EUR/kW, fixed_om: 25.5 EUR/kW, lifetime: 20}}
  air_source_heat_pump:
    {about: "1 MW unit for district heat, with a COP of 2.65 from -1 to 70 °C. The case gives the source 'air'",
     source: *dea_heat, year: 2030, currency: EUR, price_year: 2015, left_out: [*starts],
     keys: {input: electricity, output: hot_water, source: air, carnot: 0.548, capex: 1332 EUR/kW, fixed_om: 2 EUR/kW,
            variable_om: 2.69 EUR/MWh, lifetime: 25}}
  waste_heat_pump:
    {about: "1 MW unit for district heat, with a COP of 4.2 from 25 to 70 °C. The case gives the source 'waste_heat'",
     source: *dea_heat, year: 2030, currency: EUR, price_year: 2015, left_out: [*starts],
     keys: {input: electricity, output: hot_water, source: waste_heat, carnot: 0.551, capex: 1142 EUR/kW,
            fixed_om: 2 EUR/kW, variable_om: 2.69 EUR/MWh, lifetime: 25}}
  water_source_heat_pump:
    {about: "1 MW unit on a river or sewage, without its intake. The case gives the source 'water'. The source has no
             such plant, so these are its figures for waste heat",
     source: *dea_heat, year: 2030, currency: EUR, price_year: 2015, left_out: [*starts],
     assumed: [carnot, capex, fixed_om, variable_om, lifetime],
     keys: {input: electricity, output: hot_water, source: water, carnot: 0.551, capex: 1142 EUR/kW, fixed_om: 2 EUR/kW,
            variable_om: 2.69 EUR/MWh, lifetime: 25}}
  sea_water_heat_pump:
    {about: "20 MW unit at a power station that has an intake, with a COP of 3.4 from 4 to 80 °C. The case gives the
             source 'sea'",
     source: *dea_heat, year: 2030, currency: EUR, price_year: 2015, left_out: [*starts],
     keys: {input: electricity, output: hot_water, source: sea, carnot: 0.732, capex: 381 EUR/kW, fixed_om: 4 EUR/kW,
            variable_om: 1.51 EUR/MWh, lifetime: 25}}
  building_air_heat_pump:
    {about: "160 kW unit in a new block of flats. The case gives the source 'air'",
     source: *dea_houses, year: 2030, currency: EUR, price_year: 2015, assumed: [carnot],
     keys: {input: electricity, output: heat, source: air, carnot: 0.45, capex: 394 EUR/kW, fixed_om: 11.7 EUR/kW,
            variable_om: 0.42 EUR/MWh, lifetime: 20}}
  building_loop_heat_pump:
    {about: "160 kW unit in a new block of flats, on the carrier or the borefield 'loop'. The price is that of a whole
             ground-source installation, so it may count some of the ground twice",
     source: *dea_houses, year: 2030, currency: EUR, price_year: 2015, assumed: [carnot],
     keys: {input: electricity, output: heat, source: loop, carnot: 0.5, capex: 500 EUR/kW, fixed_om: 11.7 EUR/kW,
            variable_om: 0.42 EUR/MWh, lifetime: 20}}
  borefield:
    {about: Vertical boreholes. Add the conductivity and the ground_temperature under borefield,
     year: undated, currency: EUR, price_year: unknown, assumed: [borefield],
     source: "The defaults of Jonas Pfeiffer's DistrictHeatingSim (heat_generators/, commit 2cdf159), with upkeep of 1 %",
     keys: {borefield: {spacing: 6 m}, capex: 100 EUR/m, fixed_om: 1 EUR/m, lifetime: 30}}
  solar_field:
    {about: Flat plates on open land for district heat. Add irradiance and outdoor_temperature under collector,
     year: 2030, currency: EUR, price_year: 2015,
     source: "Danish Energy Agency, technology data for electricity and district heating (sheet 46), as kept in PyPSA
              technology-data (commit 634cdc1). The curve is that of a Vitosol 200-F XL13 in DistrictHeatingSim (commit
              2cdf159)",
     left_out: [A tank for the day at 27 EUR for each m2 of collector],
     keys: {output: hot_water, collector: &flat_plate {efficiency: 0.763, linear_loss: 1.969, quadratic_loss: 0.015},
            capex: 180 EUR/m2, fixed_om: 0.04 EUR/m2, variable_om: 0.3 EUR/MWh, lifetime: 30}}
  solar_roof:
    {about: 6 m2 of flat plates on a house. Add irradiance and outdoor_temperature under collector,
     source: *dea_houses, year: 2030, currency: EUR, price_year: 2015, assumed: [collector],
     keys: {output: heat, collector: *flat_plate, capex: 559 EUR/m2, fixed_om: 11.5 EUR/m2, lifetime: 30}}
  gas_chp:
    {about: Gas turbine with heat recovery, source: *dea, year: 2030, currency: EUR, price_year: 2015,
     heating_value: lower,
     keys: {input: gas, output: {electricity: 0.41, heat: 0.41}, rated_on: electricity, capex: 560 EUR/kW,
            fixed_om: 18.6 EUR/kW, variable_om: 4.2 EUR/MWh, lifetime: 25}}
  nuclear:
    {about: Power station, source: *compiled, year: 2030, currency: EUR, price_year: 2015,
     heating_value: none, left_out: [The fuel at 2.6 EUR for each MWh of the reactor's heat],
     keys: {input: uranium, output: {electricity: 0.33}, capex: 7940 EUR/kW, fixed_om: 111 EUR/kW,
            variable_om: 3.5 EUR/MWh, lifetime: 40}}
  pv_roof:
    {about: On commercial roofs. Add availability or panels, source: *dea, year: 2030, currency: EUR, price_year: 2015,
     keys: {output: electricity, capex: 512 EUR/kW, fixed_om: 8.06 EUR/kW, lifetime: 40}}
  pv_utility:
    {about: On open land. Add availability or panels, source: *dea, year: 2030, currency: EUR, price_year: 2015,
     keys: {output: electricity, capex: 348 EUR/kW, fixed_om: 8.6 EUR/kW, lifetime: 40}}
  wind:
    {about: On land. Add availability, source: *dea, year: 2030, currency: EUR, price_year: 2015,
     keys: {output: electricity, capex: 1036 EUR/kW, fixed_om: 12.6 EUR/kW, variable_om: 1.35 EUR/MWh, lifetime: 30}}
  methanation:
    {about: Power to gas from hydrogen, source: *compiled, year: 2030, currency: EUR, price_year: 2015,
     heating_value: lower, left_out: [0.198 t of CO2 for each MWh of gas],
     keys: {input: hydrogen, output: {gas: 0.8}, capex: 629 EUR/kW, fixed_om: 18.9 EUR/kW, lifetime: 20}}
  electrolysis:
    {about: Alkaline plant of 10 MW. Its capacity is the power that it takes. Its waste heat is not used,
     year: 2030, currency: EUR, price_year: 2020,
     source: "Danish Energy Agency, data sheets for renewable fuels (sheet 86 AEC 10 MW), as kept in PyPSA technology-data
              (commit 634cdc1). It prices neither the water nor a new stack, which is due after 92,500 hours",
     heating_value: lower,
     keys: {input: electricity, output: {hydrogen: 0.622}, rated_on: electricity, capex: 875 EUR/kW, fixed_om: 35 EUR/kW,
            lifetime: 25}}
  absorption_chiller:
    {about: 500 refrigeration tons on hot water, year: undated, currency: USD, price_year: unknown, assumed: [lifetime],
     source: "NREL REopt.jl (data/absorption_chiller/absorption_chiller_defaults.json, commit 18a6959)",
     keys: {input: heat, output: {cooling: 0.74}, capex: 405 USD/kW, fixed_om: 8.5 USD/kW, lifetime: 20}}
  electric_chiller:
    {about: Compression chiller, year: 2015, currency: USD, price_year: unknown, assumed: [capex, lifetime],
     source: "Salimi et al., doi:10.1049/iet-gtd.2014.0607, table 3",
     keys: {input: electricity, output: {cooling: 4}, capex: 250 USD/kW, lifetime: 20}}
  straw_boiler:
    {about: For district heat, year: 2030, currency: EUR, price_year: 2020,
     source: "Danish Energy Agency, as compiled in PyPSA technology-data (outputs/costs_2030.csv, commit 000fdb7)",
     heating_value: lower, left_out: [Room for more than two days of fuel],
     keys: {input: biomass, output: {heat: 1.03}, capex: 881 EUR/kW, fixed_om: 50.7 EUR/kW, variable_om: 2.95 EUR/MWh,
            lifetime: 25}}
  generator:
    {about: Diesel generator for emergencies, year: undated, currency: USD, price_year: unknown, assumed: [lifetime],
     source: "NREL REopt.jl (src/core/generator.jl, commit 021d6f7), whose 0.076 gallons for each kWh are 32 %",
     heating_value: higher, left_out: [The fuel],
     keys: {input: diesel, output: {electricity: 0.32}, capex: 500 USD/kW, fixed_om: 10 USD/kW, lifetime: 25}}
  substation:
    {about: Connects a building to a heat network, year: undated, currency: EUR, price_year: unknown,
     source: None; these are round numbers of the usual size, assumed: [output, capex, lifetime],
     keys: {input: hot_water, output: {heat: 0.99}, capex: 180 EUR/kW, lifetime: 25}}

storage:
  battery:
    {about: Lithium-ion with the inverter's life for both parts, source: *dea, year: 2030, currency: EUR, price_year: 2015,
     left_out: ["Variable O&M of about 2 EUR/MWh and other project costs of about 80 EUR/kWh, which only the catalogue has"],
     keys: {carrier: electricity, capex: 160 EUR/kW, energy_capex: 142 EUR/kWh, fixed_om: 0.54 EUR/kW,
            charge_efficiency: 0.98, discharge_efficiency: 0.98, lifetime: 10}}
  hot_tank:
    {about: Water tank in a building, source: *compiled, year: 2030, currency: EUR, price_year: 2015,
     assumed: [capex],
     left_out: ["Upkeep of 0.184 EUR/kWh a year, which is 1 % of the investment"],
     keys: {carrier: heat, capex: 1 EUR/kW, energy_capex: 18.4 EUR/kWh, lifetime: 20}}
  district_tank:
    {about: Large water tank for district heat, year: undated, currency: EUR, price_year: unknown, assumed: [capex, lifetime],
     source: "The top of Fraunhofer's range of 0.5 to 7 EUR/kWh, as cited in TransiEnt 1.0.1 (HotWaterStorage.mo)",
     keys: {carrier: heat, capex: 1 EUR/kW, energy_capex: 7 EUR/kWh, lifetime: 30}}
  pit_store:
    {about: Seasonal heat store, source: *dea, year: 2030, currency: EUR, price_year: 2015,
     assumed: [capex],
     left_out: ["Upkeep of 0.003 EUR/kWh a year, which is 0.55 % of the investment"],
     keys: {carrier: heat, capex: 1 EUR/kW, energy_capex: 0.544 EUR/kWh, charge_efficiency: 0.837,
            discharge_efficiency: 0.837, lifetime: 25, carry: seasons}}
  water_tank:
    {about: "Steel tank of 3,000 m3 for district heat, at about 3 MW",
     source: *dea_stores, year: 2030, currency: EUR, price_year: 2020, assumed: [vessel.u_value],
     left_out: [Power for pumps of 1 % of what it gives],
     keys: {carrier: hot_water, vessel: {shape: tank, u_value: 0.2, typical_volume: 3000 m3},
            capex: 177 EUR/m3, fixed_om: 0.51 EUR/m3, lifetime: 40}}
  water_pit:
    {about: "Seasonal pit of 70,000 m3, at 150 MW. Its U-value gives the source's 0.08 K a day at 78 °C",
     source: *dea_stores, year: 2030, currency: EUR, price_year: 2020, assumed: [max_capacity],
     left_out: [Power for pumps of 2 % of what it gives],
     keys: {carrier: hot_water, vessel: {shape: pit, u_value: 0.2, typical_volume: 70000 m3, power_density: 2.1},
            install_cost: 1840000 EUR, capex: 42 EUR/m3, fixed_om: 0.4 EUR/m3, max_capacity: 500000 m3, lifetime: 30,
            carry: seasons}}

networks:
  heat_pipe:
    {about: A pair of buried pipes with their trench. Add links, year: undated, currency: EUR, price_year: unknown,
     assumed: [max_capacity, lifetime],
     source: "The straight line that topotherm's example fits to its diameters: 567 EUR, 0.0184 EUR per kW and 22 W for each metre",
     keys: {carrier: hot_water, capex: 18.4 EUR/kW/km, install_cost: 567000 EUR/km, fixed_loss: 22 kW/km,
            max_capacity: 20 MW, lifetime: 40}}
  warm_pipe:
    {about: A pair of insulated steel pipes with their trench. Add links and the carrier's temperatures,
     year: undated, currency: EUR, price_year: unknown, assumed: [lifetime],
     source: "Sizes and costs are topotherm's defaults (topotherm/settings.py, commit 515e21c). The U-values are those of
              two single pipes with its foam of 0.024 W/mK, 2 m deep in soil of 2.4 W/mK",
     keys: {carrier: hot_water, lifetime: 40, pipes: {pressure_drop: 250 Pa/m, roughness: 0.01 mm, diameters: {
              25: {cost: 718 EUR/m, u_value: 0.29, bore: 29.1}, 32: {cost: 763 EUR/m, u_value: 0.30, bore: 37.2},
              40: {cost: 786 EUR/m, u_value: 0.35, bore: 43.1}, 50: {cost: 880 EUR/m, u_value: 0.39, bore: 54.5},
              65: {cost: 907 EUR/m, u_value: 0.46, bore: 70.3}, 80: {cost: 1061 EUR/m, u_value: 0.48, bore: 82.5},
              100: {cost: 1090 EUR/m, u_value: 0.51, bore: 107.1}, 125: {cost: 1256 EUR/m, u_value: 0.59, bore: 132.5},
              150: {cost: 1332 EUR/m, u_value: 0.70, bore: 160.3}, 200: {cost: 1836 EUR/m, u_value: 0.76, bore: 210.1},
              250: {cost: 2036 EUR/m, u_value: 0.73, bore: 263}, 300: {cost: 2183 EUR/m, u_value: 0.84, bore: 312.7}}}}}
  cold_pipe:
    {about: "A pair of bare PE pipes with their trench, which exchange no heat with the ground. Add links and the
             carrier's temperatures",
     year: undated, currency: EUR, price_year: unknown, assumed: [lifetime],
     source: "RWTH Aachen's districtgenerator (data/energy_systems/pipe_specifications_PE.csv, commit f907d4f): 825 EUR/m
              for construction, and its price of pipe taken twice",
     keys: {carrier: loop, lifetime: 40, pipes: {pressure_drop: 300 Pa/m, roughness: 0.01 mm, diameters: {
              50: {cost: 840 EUR/m, bore: 40.5}, 75: {cost: 858 EUR/m, bore: 61},
              110: {cost: 895 EUR/m, bore: 89.4}, 160: {cost: 975 EUR/m, bore: 130},
              200: {cost: 1059 EUR/m, bore: 162.5}, 250: {cost: 1190 EUR/m, bore: 203.4},
              315: {cost: 1404 EUR/m, bore: 256.3}, 400: {cost: 1758 EUR/m, bore: 325.4}}}}}
