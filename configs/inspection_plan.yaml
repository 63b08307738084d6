# yaml-language-server: $schema=study.schema.json
# A plan needs no data: accept lots that are 1 % defective, and reject those at 5 %.
version: 1
analysis: sampling_plan
title: Incoming inspection of fasteners
kind: attribute
acceptable: 0.01
rejectable: 0.05
lot_size: 2000
levels: [0.03]
