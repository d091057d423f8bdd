# Merit order and minimum generation. In week 1 oil is at the margin. In week 2 coal could serve all the load, but oil
# must run at 20 MW, and is paid for it.
format: 1
name: Thermal plants
stages: [168, 168]

subsystems:
  SE: {demand: [150, 60], deficit: [{depth: 1, cost: 1000}]}
thermals:
  Coal: {subsystem: SE, max: 100, cost: 50}
  Oil: {subsystem: SE, min: 20, max: 100, cost: 300}
