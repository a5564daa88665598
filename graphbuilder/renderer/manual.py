"""The rules' own manual pages, for the terminal."""

import textwrap

from graphbuilder.resolver.repairs import MENDABLE
from graphbuilder.resolver.rules import FAMILIES, RULES, named_rules


def list_rules() -> str:
    lines = []
    for family, rules in FAMILIES.items():
        lines.append(family)
        for rule in rules:
            mended = "  (fix mends it)" * (rule.name in MENDABLE)
            lines.append(f"  {rule.name:<24} {rule.severity:<7}{mended}".rstrip())
    return "\n".join(
        [*lines, "", "For one rule's explanation and examples: graphbuilder rules RULE", ""]
    )


def describe_rules(name: str) -> str:
    """The page of a rule, or those of a family."""
    chosen = named_rules(name)
    return "\n".join(
        f"{rule.name} ({rule.severity})\n\n{textwrap.fill(rule.explanation, 88)}\n\n"
        f"Wrong:\n\n{textwrap.indent(rule.wrong, '    ')}\n\n"
        f"Right:\n\n{textwrap.indent(rule.right, '    ')}\n"
        for rule in RULES.values()
        if rule.name in chosen
    )
