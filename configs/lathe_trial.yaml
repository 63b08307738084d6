# yaml-language-server: $schema=study.schema.json
# A machine study with one excluded reading, and every table in its PDF. The data is simulated.
version: 1
analysis: capability
study: machine
title: Lathe acceptance trial (simulated data)
about: {part_name: Drive shaft, machine: Lathe 4, gage: Air gage 7, unit: mm}
data: {path: ../examples/data/simulated_lathe_trial.csv}
columns: {value: diameter}
limits: {lower: 17.98, upper: 18.02, target: 18}
exclude:
  - where: {part: 23}
    reason: A chip was found under the gage
acceptance: {index: cmk, pass: 1.67, basis: lower_bound}
report: {detail: full, paper: letter}
