# `uie evaluate` runs each sample for the least CO2: 876 t (8760 MWh x 0.1), as `uie solve` does.
time: {seasons: {all: 8760}, steps: 1}
objective: co2
carriers: {e: }
demand: {e: 1}
imports: {dirty: {carrier: e, price: 50, co2: 0.5}, clean: {carrier: e, price: 100, co2: 0.1}}
uncertainty: {d: {target: imports.clean.price, outcomes: [{scale: 1, probability: 0.5}, {scale: 1.1, probability: 0.5}]}}
