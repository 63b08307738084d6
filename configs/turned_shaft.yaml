# yaml-language-server: $schema=study.schema.json
# A process that wears and is reset, judged on its total variation. The data is simulated.
version: 1
analysis: capability
title: Turned shaft (simulated data)
about: {unit: mm}
data: {path: ../examples/data/simulated_turned_shaft.csv}
columns: {value: diameter, subgroup: hour}
limits: {lower: 19.95, upper: 20.05}
acceptance: {rule: performance}
