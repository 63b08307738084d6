# yaml-language-server: $schema=study.schema.json
# Twelve readings of each of five gage blocks. The data is simulated.
version: 1
analysis: gage_linearity
title: Micrometer, linearity (simulated data)
about: {gage: Micrometer 0 to 25, unit: mm}
data: {path: ../examples/data/simulated_gage_blocks.csv}
columns: {value: length, reference: block}
