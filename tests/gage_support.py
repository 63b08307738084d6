"""What the tests of the gage studies share."""

import numpy as np
import polars as pl

import procap_pipeline as procap

SHEET_G = """\
part,A1,A2,B1,B2
1,10.02,10.06,10.08,10.05
2,10.31,10.27,10.33,10.36
3,9.84,9.88,9.90,9.86
4,10.15,10.19,10.18,10.23
5,9.96,9.93,9.99,10.01
"""
DATA_G = {
    "value": np.loadtxt(SHEET_G.splitlines()[1:], delimiter=",")[:, 1:].ravel(),
    "part": np.repeat([1, 2, 3, 4, 5], 4),
    "operator": np.tile(["A", "A", "B", "B"], 5),
}


def study_by_roles(analysis, data, /, **keys):
    """Each column of `data` plays the role that it is named for."""
    spec = {"analysis": analysis, "columns": {role: role for role in data}} | keys
    return procap.run(spec, pl.DataFrame(data, strict=False))


def gage_rr(data=DATA_G, /, **keys):
    return study_by_roles("gage_rr", data, **keys).result()


def without(rows, data=DATA_G):
    return {role: np.delete(column, rows) for role, column in data.items()}


def simulated(seed=0, shape=(10, 3, 3), part=30.0, operator=0.5, interaction=0.0):
    """A crossed study whose repeatability is 1."""
    rng = np.random.default_rng(seed)
    parts, operators, _ = np.indices(shape).reshape(3, -1)
    values = (
        rng.normal(0, part, shape[0])[parts]
        + rng.normal(0, operator, shape[1])[operators]
        + rng.normal(0, interaction, shape[:2])[parts, operators]
        + rng.normal(size=parts.size)
    )
    return {"value": values, "part": parts + 1, "operator": operators + 1}


def variances(result):
    return {name: v["estimate"] for name, v in result.values["variance"].items() if v}


def estimate(result, key):
    return result.figure(key).estimate
