# A week in two blocks. Water balances over the whole week, so the river's 50 m³/s go first to the heavy block, up to
# the turbines' limit. Oil covers the rest of the peak; with --disable load_blocks there is no peak, and no oil.
format: 1
name: Load blocks
stages: [168]

subsystems:
  SE: {demand: {heavy: 200, light: 80}, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, max: 80, cost: 100}
  Oil: {subsystem: SE, max: 200, cost: 400}
hydros:
  River: {subsystem: SE, max_turbined: 100, productivity: 1}
inflows:
  stages:
    - {River: 50}

load_blocks:
  hours: {heavy: 68, light: 100}   # from the highest load down
  staircase: true                  # no plant generates more in a lighter block
