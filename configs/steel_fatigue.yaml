# yaml-language-server: $schema=study.schema.json
# Real lives at several stresses, from Nelson (1990).
version: 1
analysis: life
title: Fatigue life of steel B, standard treatment
about: {characteristic: Fatigue life, unit: cycles}
data:
  path: ../examples/data/steel_fatigue.csv
  where: {steel: B-std}
columns: {time: cycles, status: status, stress: stress_ksi}
distribution: lognormal
stress_model: inverse_power
at_stress: 55
requirement: {percent: 10, time: 500000}
