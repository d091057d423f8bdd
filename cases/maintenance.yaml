# Availability, given and from a dated outage. 70 of the river's 100 MW are out for the last 2 days of week 1 and all
# of week 2, which leaves 0.8 × 0.8 and then 0.3 of it. Gas is halved in week 2, to below its minimum.
format: 1
name: Maintenance
start: 2024-04-27
stages: [168, 168]

subsystems:
  SE: {demand: 150, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, min: 60, max: 100, cost: 100}
  Oil: {subsystem: SE, max: 100, cost: 400}
hydros:
  River: {subsystem: SE, max_turbined: 100, productivity: 1}
inflows:
  stages:
    - {River: 200}
    - {River: 200}

maintenance:
  hydros: {River: [0.8, 1]}
  thermals: {Gas: [1, 0.5]}
  outages:
    - {hydro: River, power: 70, start: 2024-05-02, days: 9}
