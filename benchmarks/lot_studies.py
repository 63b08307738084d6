"""Time each kind of plan, tolerance interval and reliability plot, each in a process of its own.

The time is that of `procap.run` once the analysis is imported. The memory is the whole process's.
"""

import json
import resource
import subprocess
import sys
import time

import numpy as np
import polars as pl
from harness import finish

import procap_pipeline as procap
from procap_pipeline.analyses.registry import load_analysis

PLAN = {"analysis": "sampling_plan", "acceptable": 0.01, "rejectable": 0.015}
MEAN = PLAN | {"kind": "mean", "acceptable": 0, "rejectable": [-0.05, 0.05], "sigma": 1}
SAMPLE = {"columns": {"value": "x"}, "limits": {"lower": 1, "upper": 20}}
TOLERANCE = SAMPLE | {"analysis": "tolerance_interval"}
PLOT = SAMPLE | {"analysis": "reliability_plot"}
STUDIES = {
    "Hypergeometric plan, 1 % against 1.5 %": (PLAN | {"lot_size": 100_000}, 0),
    "Variables plan, two limits": (PLAN | {"kind": "variables", "limits": SAMPLE["limits"]}, 0),
    "Sequential plan, 1 % against 1.2 %": (PLAN | {"rejectable": 0.012, "sequential": True}, 0),
    "Sequential plan, 1 against 5 ppm": (
        PLAN | {"acceptable": 1e-6, "rejectable": 5e-6, "sequential": True},
        0,
    ),
    "Two-sided corridor, a step of σ/20": (MEAN | {"sequential": True}, 0),
    "Normal tolerance, 100,000 readings": (TOLERANCE, 100_000),
    "Weibull tolerance, 30 readings": (TOLERANCE | {"distribution": "weibull"}, 30),
    "Weibull tolerance, 100,000 readings": (TOLERANCE | {"distribution": "weibull"}, 100_000),
    "Largest extreme value tolerance, 500 readings": (TOLERANCE | {"distribution": "lev"}, 500),
    "Plot with auto, 10 readings": (PLOT, 10),
    "Plot with auto, 100 readings": (PLOT, 100),
    "Plot with auto, 100,000 readings": (PLOT, 100_000),
}


def measure(spec: dict, n: int) -> tuple[float, float]:
    """CPU seconds and peak megabytes."""
    frame = pl.DataFrame({"x": 10 * np.random.default_rng(1).weibull(4, n)}) if n else None
    load_analysis(spec["analysis"])
    start = time.process_time()
    procap.run(spec, frame)
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
    return time.process_time() - start, peak * (1 if sys.platform == "darwin" else 1024) / 1e6


if __name__ == "__main__":
    if len(sys.argv) > 1:
        print(json.dumps(measure(*STUDIES[sys.argv[1]])))
        sys.exit()
    costs = {}
    for name in STUDIES:
        costs[name] = json.loads(subprocess.check_output([sys.executable, __file__, name]))
        print("| {} | {:.2f} s | {:.0f} MB |".format(name, *costs[name]))
    seconds, megabytes = np.max(list(costs.values()), axis=0)
    finish(
        {
            f"each study takes under 1 s: {seconds:.2f} s at worst": seconds < 1,
            f"and under 400 MB: {megabytes:.0f} MB at worst": megabytes < 400,
        }
    )
