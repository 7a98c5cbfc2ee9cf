# The study's section 4.3. make_region_1.py writes this file from a design of all six regions.
extends: case.yaml
name: Region 1 at point B
regions: {r2: remove, r3: remove, r4: remove, r5: remove, r6: remove}
networks: remove
technologies: {nuclear: remove}
carriers: {uranium: remove}
demand:  # with what the region sends to the others, and less what it gets from them
  electricity: {file: region_1.csv, column: electricity}
  heat: {file: region_1.csv, column: heat}
  cooling: {file: region_1.csv, column: cooling}
  gas: {file: region_1.csv, column: gas}
imports:  # what it gets beyond its demand is free, and may be turned down
  fuel_rods: remove
  more_electricity: {carrier: electricity, co2: 0, max: {file: region_1.csv, column: more_electricity}}
  more_gas: {carrier: gas, co2: 0, max: {file: region_1.csv, column: more_gas}}
  grid: remove
  gas_main: remove
limits: {co2: 137477, hold: in_every_scenario}
