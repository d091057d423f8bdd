# The river gives 50 MW in week 1, and 0 or 100 MW in week 2. Coal is cheapest, but the cap allows it 60 MW beside
# 40 MW of gas, or 20 MW beside 130 MW of gas. A tonne is worth (250 − 100) / (1 − 0.4) = 250 $ where the cap binds.
format: 1
name: Emissions cap
stages: [100, 100]
subsystems:
  SE: {demand: 150, deficit: [{depth: 1, cost: 5000}]}
thermals:
  Coal: {subsystem: SE, max: 150, cost: 100}
  Gas: {subsystem: SE, max: 150, cost: 250}
hydros:
  River: {subsystem: SE, max_turbined: 100, productivity: 1}
inflows:
  stages:
    - {River: 50}
    - - {probability: 0.5, flows: {River: 0}}
      - {probability: 0.5, flows: {River: 100}}
emissions:
  CO2: {rates: {Coal: 1.0, Gas: 0.4}, max: [7600, 7200]}
