"""Input decks from Jinja2 templates, with numbers that a Fortran reader takes whole."""

import math
from collections.abc import Callable, Iterable, Mapping
from functools import lru_cache, wraps
from numbers import Integral, Real
from traceback import walk_tb
from typing import Any

from jinja2 import DictLoader, StrictUndefined, TemplateNotFound, TemplateSyntaxError, meta, nodes
from jinja2.runtime import Context, Undefined
from jinja2.sandbox import ImmutableSandboxedEnvironment

from fracrel.errors import InputError

from .fields import WIDEST, field, fortran

_LONGEST_REPEAT = 10**7
_GUARDS = ("default", "d", "defined", "undefined")
_TEXT_FILTERS = ("upper", "lower", "replace", "trim", "center")
_MATHS = ("sqrt", "exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "atan2")


def render(
    source: str,
    values: Mapping[str, object],
    *,
    name: str = "deck",
    includes: Mapping[str, str] | None = None,
) -> str:
    """The text of a deck. `includes` holds the templates that it may include or import."""
    templates = _templates(tuple({**(includes or {}), name: source}.items()))
    try:
        return templates.get_template(name).render(values)
    except TemplateSyntaxError as error:
        raise _syntax_error(error, name) from None
    except TemplateNotFound as error:
        raise InputError(f"{name}: it includes '{error.name}', which is not listed") from None
    except Exception as error:  # A template's arithmetic can raise anything.
        frames = walk_tb(error.__traceback__)
        lines = [line for frame, line in frames if frame.f_code.co_filename == "<template>"]
        raise InputError(f"{name}{f', line {lines[0]}' if lines else ''}: {error}") from None


def needs(source: str, name: str = "deck") -> set[str]:
    """The names that a template takes from outside, less those it sets or has a default for."""
    tree = _tree(source, name)
    optional = {node.name for node in tree.find_all(nodes.Name) if node.ctx == "store"}
    for guard in tree.find_all((nodes.Filter, nodes.Test)):
        assert isinstance(guard, nodes.Filter | nodes.Test)
        if guard.name in _GUARDS and isinstance(guard.node, nodes.Name):
            optional.add(guard.node.name)
    try:
        return meta.find_undeclared_variables(tree) - optional
    except TemplateSyntaxError as error:
        raise _syntax_error(error, name) from None


def included(source: str, name: str) -> set[str]:
    """The templates that a template includes, imports or extends."""
    names = set(meta.find_referenced_templates(_tree(source, name)))
    if None in names:
        raise InputError(f"{name}: an included template must be named in quotes")
    return set(filter(None, names))


def _tree(source: str, name: str) -> nodes.Template:
    try:
        return _templates(()).parse(source, name)
    except TemplateSyntaxError as error:
        raise _syntax_error(error, name) from None


def _syntax_error(error: TemplateSyntaxError, name: str) -> InputError:
    return InputError(f"{error.name or name}, line {error.lineno}: {error.message}")


def _text(value: object) -> str:
    """A value as it stands in a deck."""
    if isinstance(value, float):  # First, since the abstract types are slow to test.
        return fortran(value)
    if isinstance(value, (int, str, Integral, Undefined)):
        return str(value)
    if isinstance(value, Real):
        return fortran(float(value))
    if isinstance(value, Iterable) and not isinstance(value, Mapping):
        return _join(value, ", ")
    raise ValueError(f"a deck holds numbers and text, not {type(value).__name__}")


def _join(values: Iterable[object], separator: str = "") -> str:
    return separator.join(map(_text, values))


def _shortened(edit: Callable[..., str]) -> Callable[..., str]:
    """A filter of text, which would take a float through str(), at up to 24 characters."""

    @wraps(edit)
    def edited(*given: object, **options: object) -> str:
        short = (fortran(x) if isinstance(x, float) and len(str(x)) > WIDEST else x for x in given)
        return edit(*short, **options)

    return edited


class _Sandbox(ImmutableSandboxedEnvironment):
    intercepted_binops = frozenset({"*", "**"})

    def call_binop(self, context: Context, operator: str, left: Any, right: Any) -> Any:
        if operator == "**":
            power = math.pow(left, right)  # Overflows at once, where integers would grow for hours.
            whole = isinstance(left, int) and isinstance(right, int) and right >= 0
            return left**right if whole else power
        if type(left) is float or type(right) is float:
            return left * right
        for items, count in ((left, right), (right, left)):
            if isinstance(items, str | list | tuple) and len(items) * count > _LONGEST_REPEAT:
                raise OverflowError(f"a repeat is limited to {_LONGEST_REPEAT:,} items")
        return left * right

    def _parse(self, source: str, name: str | None, filename: str | None) -> nodes.Template:
        # `~` would write a float with str(), which is too long.
        tree = super()._parse(source, name, filename)
        for joined in list(tree.find_all(nodes.Concat)):
            joined.nodes = [
                nodes.Filter(part, "string", [], [], None, None, lineno=part.lineno)
                for part in joined.nodes
            ]
        tree.set_environment(self)
        return tree


@lru_cache(maxsize=64)
def _templates(sources: tuple[tuple[str, str], ...]) -> _Sandbox:
    """An environment that compiles each of these templates once."""
    sandbox = _Sandbox(
        loader=DictLoader(dict(sources)),
        undefined=StrictUndefined,
        finalize=_text,
        keep_trailing_newline=True,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    sandbox.filters.update(join=_join, string=_text, field=field)
    sandbox.filters.update({name: _shortened(sandbox.filters[name]) for name in _TEXT_FILTERS})
    # The same x must give the same deck.
    del sandbox.filters["random"], sandbox.globals["lipsum"]
    sandbox.globals.update({name: getattr(math, name) for name in (*_MATHS, "radians", "pi")})
    return sandbox
