# yaml-language-server: $schema=study.schema.json
# A position at maximum material, with each part's bonus. The data is simulated.
version: 1
analysis: capability
title: Hole position (simulated data)
about: {unit: mm}
data: {path: ../examples/data/simulated_hole_position.csv}
columns: {value: position, bonus: bonus}
limits: {lower_boundary: 0, upper: 0.12}
acceptance: {rule: performance}
