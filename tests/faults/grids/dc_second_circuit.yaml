# Kirchhoff's law does not hold between two dc networks of one carrier, and one network
#   refuses parallel links.
# Right: 1,927,200: equal reactances share the flow equally, so the 1 MW circuit limits the pair to 2 MW: 8760 x (2
#   x 10 + 2 x 100).
time: {seasons: {all: 8760}, steps: 1}
regions: [a, b]
carriers: {e: }
demand: {e: {region: {a: 0, b: 4}}}
imports: {cheap: {carrier: e, price: 10, regions: [a]}, dear: {carrier: e, price: 100, regions: [b]}}
networks:
  old: {carrier: e, physics: dc, existing: [{capacity: 1}], links: [{from: a, to: b, reactance: 1}]}
  new: {carrier: e, physics: dc, existing: [{capacity: 3}], links: [{from: a, to: b, reactance: 1}]}
expect: {solve: {cost: 1927200}}
