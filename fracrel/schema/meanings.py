"""What classes and their fields mean, from the docstrings in their source."""

import ast
import inspect
import textwrap
from functools import cache
from itertools import pairwise


def summary(kind: type) -> str:
    """A class's own docstring, with each paragraph on one line."""
    paragraphs = inspect.cleandoc(vars(kind).get("__doc__") or "").split("\n\n")
    return "\n\n".join(" ".join(paragraph.split()) for paragraph in paragraphs)


def meanings(kind: type) -> dict[str, str]:
    """The string under each field, from the nearest class that gives it one."""
    return {name: text for base in reversed(kind.__mro__) for name, text in _own(base).items()}


@cache
def _own(kind: type) -> dict[str, str]:
    try:
        (definition,) = ast.parse(textwrap.dedent(inspect.getsource(kind))).body
    except (OSError, SyntaxError, TypeError):  # built in, or made as the program ran
        return {}
    found = {}
    for pair in pairwise(getattr(definition, "body", ())):
        match pair:
            case ast.AnnAssign(target=ast.Name(name)), ast.Expr(ast.Constant(str(text))):
                found[name] = " ".join(text.split())
    return found
