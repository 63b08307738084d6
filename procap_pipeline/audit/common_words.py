"""Words that firms are named after, and that drawings and reports use in their plain sense."""

_GROUPS = (
    "alpha beta gamma delta epsilon zeta eta theta iota kappa lambda rho sigma tau phi omega",
    "north south east west northern southern eastern western central centre center",
    "top bottom front rear left right upper lower inner outer side end first second last",
    "black white red green blue grey gray gold silver bright day night summit apex peak crown",
    "good bad best poor new old big small high low fine true total main general standard prime",
    "pass fail late steady stable normal nominal target ideal master reference control",
    "precision accuracy accurate quality reliability reliable capability capable performance",
    "tolerance limit range mean median index rate ratio scale shape life time cycle ppm ppk cpk",
    "supplier vendor customer operator plant works line lot batch shift sample part parts unit",
    "data file row value reading result test trial gage gauge date group level stress status",
    "length width height depth diameter radius angle thickness weight mass size volume gap pitch",
    "force load torque power pressure flow speed voltage current strength hardness finish surface",
    "steel iron brass bronze copper zinc alloy metal metals plastic plastics rubber glass carbon",
    "bolt bolts nut screw washer rivet pin stud anchor fastener fasteners thread spring springs",
    "shaft axle gear gears bearing bearings bush hub wheel rotor spindle cam crank piston ring",
    "valve pump motor seal seals gasket flange pipe tube hose cable wire coil rod bar plate sheet",
    "bore hole slot groove edge face head cap cover housing frame bracket block core base ball",
    "cast casting castings forge forging mould mold die tool tools press mill machine machining",
    "weld coating plating cavity assembly component components circuit board sensor laser micro",
)
COMMON_WORDS = frozenset(word for group in _GROUPS for word in group.split())
