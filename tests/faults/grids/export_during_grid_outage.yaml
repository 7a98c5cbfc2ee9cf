# Right: a warning as written; and -788,400 (2 MW x 50 for 90 % of the year) once the export shares that connection.
time: {seasons: {all: 8760}, steps: 1}
carriers: {e: {lost_load: 1000}}
demand: {e: 1}
imports: {grid: {carrier: e, price: 100, outage_rate: 0.1}}
exports: {feed: {carrier: e, price: 50}}
technologies: {pv: {output: e, existing: [{capacity: 3}]}}
