analysis: first_pass_yield
data: {path: ../data/juice_packs.csv, by: flavour}
columns: {value: weight_g}
limits: {lower: 18, upper: 22}
required: 0.85
