# yaml-language-server: $schema=study.schema.json
# Are 99 % of seals stronger than 4 N, at 95 % confidence? The data is simulated.
version: 1
analysis: tolerance_interval
title: Pouch seal strength (simulated data)
about: {characteristic: Peel force, unit: N}
data: {path: ../examples/data/simulated_seal_strength.csv}
columns: {value: force}
limits: {lower: 4}
coverage: 0.99
distribution: weibull
