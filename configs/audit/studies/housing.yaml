# yaml-language-server: $schema=../../study.schema.json
# One table holds four suppliers and every month. The data is simulated.
version: 1
analysis: capability
title: Pump housing (simulated data)
about: {part_number: 00417, unit: mm}
data: {path: ../../../examples/data/simulated_audit_housings.csv}
columns: {subgroup: sample, supplier: supplier, date: date}
acceptance: {rule: performance}
characteristics:
  - name: bore
    limits: {lower: 31.975, upper: 32.025, target: 32}
  - name: depth
    limits: {lower: 17.9, upper: 18.1, target: 18}
