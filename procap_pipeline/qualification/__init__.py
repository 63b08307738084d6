"""`procap validate`: worked examples with known answers, run on the installed copy."""
