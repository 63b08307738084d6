# yaml-language-server: $schema=study.schema.json
# One lot under three plans: by variables, and sequential for a mean and for a go/no-go gage.
# The data is simulated.
version: 1
analysis: sampling_plan
title: Shaft lot 4471 (simulated data)
data: {path: ../examples/data/simulated_incoming_lot.csv}
characteristics:
  - name: diameter
    about: {unit: mm}
    kind: variables
    limits: {lower: 11.98, upper: 12.02}
    acceptable: 0.01
    rejectable: 0.05
  - name: hardness
    about: {unit: HRC}
    kind: mean
    sequential: true
    acceptable: 58
    rejectable: [57.4, 58.6]
    sigma: 0.8
  - name: thread
    sequential: true
    acceptable: 0.01
    rejectable: 0.10
report: {organisation: Example Pumps}
