# yaml-language-server: $schema=study.schema.json
# Field data with suspensions and two failure modes. The data is simulated.
version: 1
analysis: life
title: Pump seal life in the field (simulated data)
about: {characteristic: Seal life, part_number: 00418, unit: h}
data: {path: ../examples/data/simulated_pump_seals.csv}
columns: {time: hours, status: status, mode: mode}
times: [2000]
requirement: {reliability: 0.9, time: 500}
report: {organisation: Example Pumps}
