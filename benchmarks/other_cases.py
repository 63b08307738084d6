"""The cases of other_defaults.py: by family and label, how many studies, and how to make one."""

import other_studies as study
from scipy import stats


def case(studies: int, simulate, *arguments, **keys):
    return studies, lambda rng: simulate(rng, *arguments, **keys)


def weibull3(shape: float):
    return stats.weibull_min(shape, loc=5)


ROUNDED = 1 / 3
WEIBULL = "weibull", stats.weibull_min(2), {"shape": 2, "scale": 1}
LOGNORMAL = "lognormal", stats.lognorm(0.5), {"mu": 0, "sigma": 0.5}
STRESSED = *WEIBULL[:2], WEIBULL[2] | {"slope": -0.5}
WEIBULL3 = "weibull3", weibull3(2.5), {"shape": 2.5, "scale": 1, "threshold": 5}
PLAN = {"kind": "variables", "acceptable": 0.01, "rejectable": 0.05, "limits": {"upper": 13}}
MODELS = {
    "sev": stats.gumbel_l(),
    "lev": stats.gumbel_r(),
    "logistic": stats.logistic(),
    "exponential": stats.expon(),
}

CASES = {
    "normal": {
        "30, K = 0.2": case(1000, study.normal, 30, 1),
        "125, K = 0.2": case(1000, study.normal, 125, 1),
        "125, centred, rounded": case(1000, study.normal, 125, 0, ROUNDED),
    },
    "models": {
        f"{name}, {n}": case(1000, study.model, name, truth, n)
        for name, truth in MODELS.items()
        for n in (30, 125)
    }
    | {"empirical, 3000": case(1000, study.model, "empirical", LOGNORMAL[1], 3000)},
    "rounded": {
        f"weibull3, shape {shape}, 125": case(
            300, study.model, "weibull3", weibull3(shape), 125, ROUNDED
        )
        for shape in (1.5, 2.5)
    },
    "boxcox": {
        "10 x 5": case(300, study.whole_model, "boxcox", LOGNORMAL[1], 50, "cpk", subgroup_size=5),
    },
    "auto": {"gamma, shape 4, 50": case(300, study.whole_model, "auto", stats.gamma(4), 50)},
    "gage_bias": {
        "10, no bias": case(1000, study.bias, 10, 0),
        "25, bias of sigma": case(1000, study.bias, 25, 1),
        "50, no bias, rounded": case(1000, study.bias, 50, 0, ROUNDED),
    },
    "gage_linearity": {"5 x 12": case(1000, study.linearity, 5, 12)},
    "gage_rr": {"10 x 3 x 3": case(1000, study.gage_rr, 10, 3, 3)},
    "attribute_agreement": {
        "30 parts, 3 % wrong": case(500, study.agreement, 30, 0.03),
        "50 parts, 10 % wrong": case(500, study.agreement, 50, 0.1),
    },
    "life": {
        "weibull, 10": case(500, study.life, *WEIBULL, 10),
        "weibull, 30": case(500, study.life, *WEIBULL, 30),
        "lognormal, 10": case(500, study.life, *LOGNORMAL, 10),
        "lognormal, 80, half fail": case(300, study.life, *LOGNORMAL, 80, 0.5),
        "weibull, 50, 6 inspections": case(500, study.life, *WEIBULL, 50, 0.8, inspections=6),
        "weibull, 3 stresses x 12": case(500, study.life, *STRESSED, 36, slope=-0.5),
    },
    "life_stress": {"weibull, 3 stresses x 33": case(400, study.life, *STRESSED, 99, slope=-0.5)},
    "life_modes": {"two modes, 80": case(300, study.life_modes, 80)},
    "life_weibull3": {"50": case(300, study.life, *WEIBULL3, 50)},
    "life_anom": {"4 x 10": case(500, study.equal_scales, 4, 10)},
    "fit_tests": {
        "tolerance_interval, normal, 30, rounded": case(
            1000, study.fit_test, "tolerance_interval", stats.norm(10), 30, ROUNDED
        ),
        "sampling_plan, 55, rounded": case(
            500, study.fit_test, "sampling_plan", stats.norm(10), 55, ROUNDED, **PLAN
        ),
        "sampling_plan, known sigma, 19": case(
            500, study.fit_test, "sampling_plan", stats.norm(10), 19, sigma=1, **PLAN
        ),
        "life_capability, weibull, 30": case(
            300,
            study.fit_test,
            "life_capability",
            WEIBULL[1],
            30,
            0,
            "time",
            limits={"lower": 0.01},
        ),
    },
}
