# yaml-language-server: $schema=study.schema.json
# Real readings: Molina (2018), as printed by Gubreley, Gupta and Upadhyay.
version: 1
analysis: bayes_capability
title: Juice pack fill weight
about: {characteristic: Pack weight, unit: g}
data:
  path: ../examples/data/juice_packs.csv
  by: [flavour]
columns: {value: weight_g}
limits: {lower: 18, upper: 22}
method: gibbs    # or exact, the default
report: {detail: full}
