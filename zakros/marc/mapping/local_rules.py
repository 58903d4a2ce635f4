"""The standard table of rules, with a collection's [tags] laid over it."""

from dataclasses import replace
from string import ascii_letters

from zakros.config.marc_rules import MarcRules
from zakros.config.settings.marc import PRIVATE, UNMAPPED
from zakros.marc.mapping.rules import INDEX_ONLY, STANDARD_RULES, Rule, Rules

_NO_FIELD = (PRIVATE, UNMAPPED)


class LocalRules(Rules):
    def __init__(self, given: MarcRules, standard: Rules = STANDARD_RULES) -> None:
        super().__init__()
        self._given, self._standard = given, standard

    def _rule_for(self, tag: str) -> Rule:
        rule, names = self._standard.rule_for(tag), self._given.of_tag(tag)
        if tag == self._given.copies.tag and is_catch_all(rule):
            names = {"": UNMAPPED} | names
        if not names:
            return rule
        chosen = set(names.values())
        targets, rest, each = dict(rule.targets), rule.rest, rule.each
        if (whole := names.pop("", None)) is not None:
            rest, each = () if whole in _NO_FIELD else (whole,), ""
            targets = dict.fromkeys(targets, ()) | dict.fromkeys(ascii_letters, rest)
        for code, name in names.items():
            if name in targets.get(code, ()):
                continue
            for form in {code, code.upper()} if rule.has_title else {code}:
                targets[form] = () if name in _NO_FIELD else (name,)
                # Subfields that go to one field make one value, and a subfield that goes alone makes one each time.
                each = each.replace(form, "") + form * ([*names.values()].count(name) == 1)
        shown = {name for some in targets.values() for name in some if name[0] != INDEX_ONLY}
        rule = replace(rule, targets=targets, rest=rest, each=each, shown=frozenset(shown))
        # Indicators and relators must not move a value out of the field that the librarian chose.
        return rule if chosen <= {PRIVATE} else replace(rule, cases=(), roles="", formerly=None)


def is_catch_all(rule: Rule) -> bool:
    """Whether the standard table knows nothing of the tag."""
    return rule is STANDARD_RULES.rule_for("XXX")
