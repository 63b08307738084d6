# yaml-language-server: $schema=study.schema.json
# The example of Zorich (2014). Its regression bound meets 0.95, and the calibrated one does not.
version: 1
analysis: reliability_plot
title: Reliability plotting example
data: {path: ../examples/data/plotting_example.csv}
columns: {value: value}
limits: {lower: 2}
requirement: {reliability: 0.95}
