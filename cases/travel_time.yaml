# Water takes a week and a quarter to reach Lower. Each week it receives three quarters of what left Upper the week
# before, and a quarter of what left the week before that: 50, 85 and 175 m³/s.
format: 1
name: Travel time
stages: [168, 168, 168]

subsystems:
  SE: {demand: 200, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, max: 200, cost: 100}
hydros:
  Upper: {subsystem: SE, downstream: Lower, max_turbined: 0, productivity: 0}
  Lower: {subsystem: SE, max_turbined: 200, productivity: 1}
inflows:
  stages:
    - {Upper: 100}
    - {Upper: 200}
    - {Upper: 0}

travel_time:
  Upper: {hours: 210, past_outflows: [40, 80]}   # the weeks before the start, latest first
