# 10 MW of heat from 2 MW boilers that are each out 5 % of the time; at most 20 MWh a year may go unserved.
# Right: 8 units. By enumeration, 6 units leave 615 MWh unserved.
units: {power: MW, currency: EUR}
economics: {discount_rate: 0.05}
time: {steps: 1, step_hours: 8760}
carriers: {gas: , heat: {lost_load: 3000}}
demand: {heat: 10}
imports: {gas_main: {carrier: gas, price: 30}}
technologies:
  boiler: {input: gas, output: {heat: 0.9}, unit_size: 2, capex: 90000, lifetime: 20, outage_rate: 5 %, max_capacity: 20}
limits: {unserved: {heat: 20 MWh}}
