# yaml-language-server: $schema=study.schema.json
# A type 1 study: fifty readings of one setting ring. The data is simulated.
version: 1
analysis: gage_bias
title: Bore gage, type 1 study (simulated data)
about: {gage: Air gage 12, unit: mm}
data: {path: ../examples/data/simulated_setting_ring.csv}
columns: {value: bore}
reference: 32
tolerance: 0.05
