# Two cuts give a worth to the water that is left: 360 $/MWh up to 24.192 hm³, where they cross, and 36 above. The dam
# holds 100 MW for one week, so it keeps 40 and spends 60 in the dear second week.
format: 1
name: Future cost
stages: [168, 168]

subsystems:
  SE: {demand: 150, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, max: 150, cost: [100, 200]}
hydros:
  Dam: {subsystem: SE, max_volume: 100, initial_volume: 60.48, max_turbined: 150, productivity: 1}
inflows:
  stages:
    - {Dam: 0}
    - {Dam: 0}

future_cost:
  cuts:   # $, and $ per hm³ of final volume
    - {constant: 3000000, volume: {Dam: -100000}}
    - {constant: 822720, volume: {Dam: -10000}}
