# yaml-language-server: $schema=study.schema.json
# Planning figures need no data. This is the example of Piña-Monarez and others (2017).
version: 1
analysis: life_capability
title: Life test plan
about: {characteristic: Service life, unit: h}
requirement: {reliability: 0.96, time: 1500, shape: 3}
