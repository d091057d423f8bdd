# Oil, the only other supply, costs 200 $/MWh in week 1 and 600 $/MWh later. So the coal is kept for the later weeks,
# as far as a dry river may call for it, and what is left at the end may not fall below a reserve.
format: 1
name: Fuel stock
stages: [100, 100, 100]
subsystems:
  SE: {demand: 100, deficit: [{depth: 1, cost: 5000}]}
thermals:
  Coal: {subsystem: SE, max: 100, cost: 100}
  Oil: {subsystem: SE, max: 100, cost: [200, 600, 600]}
hydros:
  River: {subsystem: SE, max_turbined: 100, productivity: 1}
inflows:
  stages:
    - {River: 0}
    - {River: 50}
    - - {probability: 0.5, flows: {River: 0}}
      - {probability: 0.5, flows: {River: 100}}
fuel_stock:
  Yard: {use: {Coal: 0.5}, initial: 9000, delivery: [0, 2000, 0], min: 1000}
