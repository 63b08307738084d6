# yaml-language-server: $schema=study.schema.json
# Fifty holes, each tried three times by three operators. The data is simulated.
version: 1
analysis: attribute_agreement
title: Plug gage, attribute agreement (simulated data)
about: {characteristic: Dowel hole, gage: Plug gage 8, unit: mm}
data: {path: ../examples/data/simulated_plug_gage.csv}
columns:
  part: part
  rating: [A1, A2, A3, B1, B2, B3, C1, C2, C3]
  reference: reference
  reference_value: diameter
accept: go
limits: {lower: 7.95, upper: 8.05}
report: {detail: full}
