# yaml-language-server: $schema=study.schema.json
# Each day's castings are all tested, so the samples differ in size. The data is simulated.
version: 1
analysis: attribute_capability
title: Casting leak test (simulated data)
about: {characteristic: Leaking castings, part_number: 00731}
data: {path: ../examples/data/simulated_leak_test.csv}
columns: {count: leaking, size: tested, sample: day}
kind: defectives
max_rate: 0.015
