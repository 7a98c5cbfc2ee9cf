# The marginal prices are 100 and 500, the cost of more demand in each scenario, whatever their risk weights.
time: {seasons: {all: 8760}, steps: 1}
carriers: {e: {lost_load: 1000}}
demand: {e: 1}
imports: {grid: {carrier: e, price: 100}}
uncertainty: {p: {target: imports.grid.price, outcomes: [{value: 100, probability: 0.9}, {value: 500, probability: 0.1}]}}
risk: {weight: 0.5, level: 0.9}
