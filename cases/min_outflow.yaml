# Both dams would keep their water for the dear second week. In the first, East must release its own minimum, 20 m³/s,
# and West half of its lowest flow on record, 30.
format: 1
name: Minimum outflow
stages: [168, 168]

subsystems:
  SE: {demand: 250, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, max: 250, cost: [100, 200]}
hydros:
  East: {subsystem: SE, max_volume: 100, initial_volume: 60.48, max_turbined: 150, productivity: 1}
  West: {subsystem: SE, max_volume: 100, initial_volume: 60.48, max_turbined: 150, productivity: 1}
inflows:
  stages:
    - {East: 0, West: 0}
    - {East: 0, West: 0}

min_outflow:
  plants: {East: 20}   # wins over the two keys below
  historical: {East: 80, West: 60}
  percent: {SE: [50, 0]}
