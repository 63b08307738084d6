# yaml-language-server: $schema=study.schema.json
# Characteristics that are not normal. The data is simulated.
version: 1
analysis: capability
title: Valve plate form and finish (simulated data)
about: {part_number: VP-0417, part_name: Valve plate, unit: mm}
data: {path: ../examples/data/simulated_valve_plate.csv}
columns: {subgroup: sample}
characteristics:
  - name: flatness
    distribution: folded_normal
    limits: {lower_boundary: 0, upper: 0.03}
  - name: position
    distribution: rayleigh
    limits: {lower_boundary: 0, upper: 0.1}
  - name: roughness
    about: {unit: µm}
    distribution: auto
    limits: {upper: 2}
