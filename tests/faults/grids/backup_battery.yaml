# The grid fails for 8.76 h a year. A battery of 1 MW and 48 h stands.
# Right: a warning as written; and nothing unserved once the case says how long an outage lasts.
units: {power: MW, currency: EUR}
time: {seasons: {day: 365}, steps: 4, step_hours: 6}
carriers: {electricity: {lost_load: 10000}}
demand: {electricity: 1}
imports: {grid: {carrier: electricity, price: 100, outage_rate: 0.1 %}}
storage: {battery: {carrier: electricity, duration: 48, existing: [{capacity: 1}]}}
