# Right: 626,400. The load is 1 MW on Monday to Friday only: 261 days (262 less 29 February) x 24 h x 100.
# With 8784 steps it is 628,800.
time: {steps: 8760, start: 2024-01-01}
carriers: {e: }
demand: {e: {file: leap_day_shifts_weekday_tariff.csv}}
imports: {grid: {carrier: e, price: {clock: {Mon-Fri 00:00-24:00: 100, default: 10}}}}
