# A new dam fills its dead volume in two weeks, and generates from the third. Gas is dearest at first, so it keeps
# back no more than its schedule asks, 60 m³/s in week 1, and makes up the other 90 in week 2.
format: 1
name: Filling a dead volume
stages: [168, 168, 168]

subsystems:
  SE: {demand: 200, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, max: 200, cost: [300, 200, 100]}
hydros:
  NewDam: {subsystem: SE, downstream: Lower, min_volume: 90.72, max_volume: 200, initial_volume: 0,
           max_turbined: 150, productivity: 0.5}
  Lower: {subsystem: SE, max_turbined: 150, productivity: 1}
inflows:
  stages:
    - {NewDam: 100}
    - {NewDam: 120}
    - {NewDam: 100}

dead_volume:
  NewDam: {until_stage: 2, fill_rate: 60, min_outflow: 10}
