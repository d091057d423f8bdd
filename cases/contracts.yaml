# An import and an export. While gas costs 100 $/MWh, the system exports at 120 and imports only the take-or-pay 10 MW
# at 150. When gas costs 200, it imports all that it can and exports nothing.
format: 1
name: Contracts
stages: [168, 168]

subsystems:
  SE: {demand: 150, deficit: [{depth: 1, cost: 1000}]}
thermals:
  Gas: {subsystem: SE, max: 200, cost: [100, 200]}

contracts:
  Argentina: {subsystem: SE, kind: import, min: 10, max: 60, price: 150}
  Uruguay: {subsystem: SE, kind: export, max: 30, price: 120}
