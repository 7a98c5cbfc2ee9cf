# A warning says that the limit holds from 2035 and not from 2026, and that a model year 2026 mends it.
# With that model year, 4,380 t are emitted.
time: {years: [2025, 2035], seasons: {all: 8760}, steps: 1}
carriers: {e: }
demand: {e: 1}
imports: {dirty: {carrier: e, price: 40, co2: 0.5}, clean: {carrier: e, price: 90}}
limits: {co2: {year: {2026: 0}, starts: 2026}}
