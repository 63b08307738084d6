# yaml-language-server: $schema=study.schema.json
# Real lives on ten testers, from McCool (1983).
version: 1
analysis: life_anom
title: Scatter of rolling contact fatigue on ten testers
about: {characteristic: Fatigue life, unit: hours}
data: {path: ../examples/data/rolling_contact.csv}
columns: {group: tester, time: hours}
compare: scale
levels: [0.9, 0.99]
report: {detail: full}
