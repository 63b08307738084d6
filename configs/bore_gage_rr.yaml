# yaml-language-server: $schema=study.schema.json
# Ten parts, three operators and three trials on a wide sheet. The data is simulated.
version: 1
analysis: gage_rr
title: Bore gage, repeatability and reproducibility (simulated data)
about: {characteristic: bore, part_number: 00417, gage: Air gage 12, unit: mm}
data: {path: ../examples/data/simulated_bore_gage.csv}
columns:
  part: part
  value: [A1, A2, A3, B1, B2, B3, C1, C2, C3]
limits: {lower: 31.975, upper: 32.025}
