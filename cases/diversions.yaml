# Two channels leave a low weir. The canal takes all that it can, 40 m³/s, to a plant with five times the head. The
# city takes its minimum, 10, out of the system.
format: 1
name: Diversions
stages: [168]

subsystems:
  SE: {demand: 150, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, max: 150, cost: 100}
hydros:
  Weir: {subsystem: SE, max_turbined: 100, productivity: 0.2}
  Falls: {subsystem: SE, max_turbined: 100, productivity: 1}
inflows:
  stages:
    - {Weir: 100}

diversions:
  Canal: {from: Weir, to: Falls, max: 40}
  City: {from: Weir, min: 10, max: 30}
