"""A user's regular expression for an output, and the lines that it would wrongly pass over."""

import re
from collections.abc import Sequence
from functools import lru_cache
from itertools import pairwise

from fracrel.errors import quoted

from ..errors import Unreadable

_CLASS = r"\[\^?\]?(?:\\.|[^\]\\])*\]"
_TOKEN = re.compile(rf"\\.|{_CLASS}|\{{[\d,]*\}}|\(\?P<\w+>|\(\?[a-zA-Z-]*:?|.", re.DOTALL)
_NO_NUMBER = r"\*{2,}|\#{3,}|[-+]?(?i:nan[qs]?|inf(?:inity)?)\b|[-+]?∞"
_ANY_NUMBER = rf"[ \t]*(?:{_NO_NUMBER}|[-+−]?[.,]?\d\S*?)"
_PADDING = re.compile(r"(?:(?:\\?[ ]|\\[st]|\[ \])(?:[+*?]|\{[\d,]*\})?)+\Z")


class Side:
    """What an expression spells on one side of its group."""

    def __init__(self, text: str) -> None:
        self.text, self.tokens = text, _TOKEN.findall(text)
        digits = [t for t in self.tokens if re.match(r"\d|\\[dSw]|\[\^|\[.*(?:\\d|0-9)", t)]
        columns = any(a == "." and b[0] == "{" for a, b in pairwise(self.tokens))
        self.comma = any("," in t and t[0] != "{" and t not in digits for t in self.tokens)
        self.number = columns or bool(digits)
        self.spaced_number = columns or bool(digits and re.search(r" |\\[st]", text))


class Search:
    """An expression with one group, taken apart into `before`, `group` and `after`."""

    def __init__(self, regex: str) -> None:
        opening, start, end = _group_span(regex)
        self.regex, self.group = regex, regex[start:end]
        self.before, self.after = Side(regex[:opening]), Side(regex[end + 1 :])
        # The group also takes **** and NaN, or else an earlier line's number would stand in.
        self.pattern = re.compile(f"{regex[:start]}[ ]*(?:{_NO_NUMBER})|{regex[start:]}", re.M)
        self._lenient = self._for_any_number()

    def refuse_skipped(self, text: str, gaps: Sequence[tuple[int, int]]) -> None:
        """Refuse a number in these stretches that has the label, but not the expected form."""
        if self._lenient is None:
            return
        for start, end in gaps:
            if skipped := self._lenient.search(text, start, end):
                line = text[skipped.start() : skipped.end() + 20].strip().partition("\n")[0]
                raise Unreadable(
                    f"{self.regex} passes over {quoted(line)}; let it take any number after "
                    r"any padding, as in 'K = *(\S+)'"
                )

    def _for_any_number(self) -> re.Pattern[str] | None:
        """None unless a label leads straight to the group: otherwise the form may be the filter."""
        tokens = self.before.tokens
        last_letter = max((n for n, token in enumerate(tokens) if token.isalpha()), default=None)
        if last_letter is None or "." in tokens[last_letter:]:
            return None
        # A number may fill its field and touch the label; but K1 is another label than K.
        label = _PADDING.sub(r"(?:(?<=[=:])|(?=[-+* \\t]))", self.before.text)
        try:
            return re.compile(f"{label}({_ANY_NUMBER}){self.after.text}", re.M)
        except re.error:  # It refers back to the group by name.
            return None


@lru_cache(maxsize=256)
def search_for(regex: str) -> Search:
    """The expression, taken apart once."""
    return Search(regex)


def _group_span(regex: str) -> tuple[int, int, int]:
    """Where the group's bracket opens, and where its contents start and end."""
    tokens = _TOKEN.finditer(regex)
    opening = next(token for token in tokens if token[0] == "(" or token[0].startswith("(?P<"))
    depth = 1
    for token in tokens:
        depth += token[0].startswith("(") - (token[0] == ")")
        if not depth:
            return opening.start(), opening.end(), token.start()
    return opening.start(), opening.end(), len(regex)
