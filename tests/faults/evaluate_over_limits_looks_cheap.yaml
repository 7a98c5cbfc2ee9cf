# In `uie evaluate`, a sample that cannot keep a limit exceeds it by the least: at a demand of 1.5,
# 0.6 MW at 100 and 0.9 MW at 10 cost 604,440. At a demand of 1 the cost is 481,800.
time: {seasons: {all: 8760}, steps: 1}
carriers: {e: }
demand: {e: 1}
imports:
  contract: {carrier: e, price: 10, max_energy: 4380}
  spot: {carrier: e, price: 100, max: 0.6}
uncertainty: {d: {target: demand.e, outcomes: [{scale: 1, probability: 0.5}, {scale: 1.5, probability: 0.5}]}}
