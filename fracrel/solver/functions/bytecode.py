"""What a function's code reads, and what it only writes to, such as a counter or a log."""

import dis
from collections.abc import Iterator
from dataclasses import dataclass, field
from types import CodeType

_VARIABLES = {"LOAD_GLOBAL", "LOAD_NAME", "LOAD_DEREF"}
_ATTRIBUTES = {"LOAD_ATTR", "LOAD_METHOD"}
_CONSTANTS = {"LOAD_CONST", "LOAD_SMALL_INT"}
_COLLECTING = {"append", "appendleft", "extend", "add"}


@dataclass
class Uses:
    """Names in a function and in the functions nested in it."""

    read: set[str] = field(default_factory=set)
    written: set[str] = field(default_factory=set)
    attributes_read: set[str] = field(default_factory=set)
    attributes_tallied: set[str] = field(default_factory=set)
    names: set[str] = field(default_factory=set)
    imports: set[str] = field(default_factory=set)


def uses(code: CodeType) -> Uses:
    """Sort the names in the code. Whatever is not plainly a write counts as a read."""
    found = Uses()
    for block in _blocks(code):
        found.names.update(block.co_names, (c for c in block.co_consts if isinstance(c, str)))
        steps = [step for step in dis.get_instructions(block) if step.opname != "EXTENDED_ARG"]
        for at, step in enumerate(steps):
            name, after = step.argval, steps[at + 1 : at + 12]
            if step.opname in _VARIABLES:
                (found.written if _writes(name, after) else found.read).add(name)
            elif step.opname in _ATTRIBUTES:
                tally = (_is_copy(steps[at - 1]) and _is_incremented(name, after)) or _writes(
                    None, after
                )
                (found.attributes_tallied if tally else found.attributes_read).add(name)
            elif step.opname == "IMPORT_NAME":
                module = "." * steps[at - 2].argval + name
                members = steps[at - 1].argval or ()
                stem = module if module.endswith(".") else module + "."
                found.imports.update([module], (stem + member for member in members))
    return found


def _blocks(code: CodeType) -> Iterator[CodeType]:
    yield code
    for constant in code.co_consts:
        if isinstance(constant, CodeType):
            yield from _blocks(constant)


def _writes(name: str | None, after: list[dis.Instruction]) -> bool:
    """Whether the value just loaded is only added to: n += 1, n[0] += 1, n.x += 1, n.append()."""
    if len(after) < 3:
        return False
    if _is_incremented(name, after):
        return True
    if after[0].opname in _ATTRIBUTES:
        return after[0].argval in _COLLECTING
    if _is_copy(after[0]) and after[1].opname in _ATTRIBUTES:
        return _is_incremented(after[1].argval, after[2:])
    if after[0].opname in _CONSTANTS and _is_copy(after[1]) and _is_copy(after[2]):
        return True
    return after[0].opname in _CONSTANTS and after[1].opname == "STORE_SUBSCR"


def _is_copy(step: dis.Instruction) -> bool:
    return step.opname == "COPY"


def _is_incremented(name: str | None, after: list[dis.Instruction]) -> bool:
    steps = [step for step in after if step.opname != "SWAP"][:3]
    return (
        len(steps) == 3
        and steps[0].opname in _CONSTANTS
        and steps[1].argrepr == "+="
        and steps[2].opname.startswith("STORE_")
        and steps[2].argval == name
    )
