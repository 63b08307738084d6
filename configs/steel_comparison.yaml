# yaml-language-server: $schema=study.schema.json
# Real lives of four steels at several stresses, from Nelson (1990).
version: 1
analysis: life_anom
title: B10 life of four steels at 40 ksi
about: {characteristic: Fatigue life, unit: cycles}
data: {path: ../examples/data/steel_fatigue.csv}
columns: {group: steel, time: cycles, status: status, stress: stress_ksi}
distribution: auto
compare: percentile
percentile: 10
at_stress: 40
