# yaml-language-server: $schema=study.schema.json
# A fatigue test that stopped at 900 thousand cycles. The data is simulated.
version: 1
analysis: life_capability
title: Valve spring fatigue life (simulated data)
about: {characteristic: Fatigue life, unit: thousand cycles}
data: {path: ../examples/data/simulated_spring_life.csv}
columns: {time: kilocycles, status: status}
limits: {lower: 150}
requirement: {reliability: 0.96, time: 350, shape: 6}
report: {detail: full}
