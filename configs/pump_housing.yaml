# yaml-language-server: $schema=study.schema.json
# Four characteristics of one part. The data is simulated.
version: 1
analysis: capability
title: Pump housing, initial process study (simulated data)
about:
  part_number: 00417
  part_name: Pump housing
  revision: C
  machine: Machining centre 2
  unit: mm
data: {path: ../examples/data/simulated_pump_housing.csv}
columns: {subgroup: sample}
acceptance: {index: ppk, pass: 1.67, review: 1.33}
report: {organisation: Example Pumps}
characteristics:
  - name: bore
    limits: {lower: 31.975, upper: 32.025, target: 32}
  - name: length
    limits: {lower: 119.8, upper: 120.2, target: 120}
  - name: roughness
    about: {characteristic: Roughness Ra, unit: µm}
    limits: {lower_boundary: 0, upper: 1.6}
  - name: groove
    limits: {lower: 3.9, upper: 4.1, target: 4}
