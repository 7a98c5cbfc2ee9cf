# The value of perfect information is 0: nothing is built, so knowing the scenario changes nothing.
time: {seasons: {all: 8760}, steps: 1}
carriers: {e: }
demand: {e: 1}
imports:
  contract: {carrier: e, price: 10, max_energy: 8760}
  spot: {carrier: e, price: 100}
uncertainty: {d: {target: demand.e, outcomes: [{scale: 0.5, probability: 0.5}, {scale: 1.5, probability: 0.5}]}}
