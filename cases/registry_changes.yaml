# A plant that grows. A second unit enters in stage 2. Its head rises on 7 May, within stage 2, which counts from
# stage 3. It generates 50, 100 and 120 MW.
format: 1
name: Registry changes
start: 2024-04-27
stages: [168, 168, 168]

subsystems:
  SE: {demand: 150, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, max: 150, cost: 100}
hydros:
  River: {subsystem: SE, max_turbined: 50, productivity: 1}
inflows:
  stages:
    - {River: 200}
    - {River: 200}
    - {River: 200}

registry_changes:
  - {hydro: River, from_stage: 2, set: {max_turbined: 100}}
  - {hydro: River, from_date: 2024-05-07, set: {productivity: 1.2}}
