# yaml-language-server: $schema=study.schema.json
# Real lives, found at an inspection every 100 inches, from Phadke (1986).
version: 1
analysis: life_anom
title: Life of four router bits
about: {characteristic: Length cut, unit: inches}
data: {path: ../examples/data/router_bits.csv}
columns: {group: bit, lower: lower_in, upper: upper_in}
compare: location
inspections: 100
censor_at: 1700
levels: 0.9
