# yaml-language-server: $schema=study.schema.json
# Four cavities on one page. The worst decides. The data is simulated.
version: 1
analysis: capability
title: Moulded cap (simulated data)
about: {unit: mm}
data: {path: ../examples/data/simulated_moulded_cap.csv}
columns: {value: diameter, stream: cavity}
limits: {lower: 27.85, upper: 28.15}
acceptance: {rule: performance}
