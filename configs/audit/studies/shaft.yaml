# yaml-language-server: $schema=../../study.schema.json
# One supplier's monthly files, which give their own limits. The data is simulated.
version: 1
analysis: capability
title: Pump shaft (simulated data)
about: {part_number: 00552, supplier: Elmfield Turning, unit: mm}
data:
  # With {period}.csv for *.csv it would read only that month's file, and need --period.
  path: ../../../examples/data/simulated_audit_shafts/*.csv
columns: {value: Length, subgroup: Sample, date: Date, lower_limit: Lower, upper_limit: Upper}
acceptance: {rule: performance}
