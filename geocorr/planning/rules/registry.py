"""The rule sets, by the name that ``[rules] code`` gives them."""

from geocorr.planning.rules.dnv import DnvRules
from geocorr.planning.rules.rule_set import RuleSet
from geocorr.planning.rules.us import UsRules

RULE_SETS: dict[str, type[RuleSet]] = {"us": UsRules, "dnv": DnvRules, "none": RuleSet}
