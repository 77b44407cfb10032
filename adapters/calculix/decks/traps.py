"""Refusing the decks that CalculiX would misread without a word."""

import math
import re

from fracrel.errors import InputError
from fracrel.reading.numbers import as_number

from .cards import Card, Line, element_sets, elements, named, node_sets, repeated, steps

LONGEST_NUMBER = 20

_SUSPECT = re.compile(rf"[^,]{{{LONGEST_NUMBER + 1}}}|NAN|INF")
_NOT_FINITE = re.compile(r"[-+]?(NAN|INF|INFINITY)")
_LOADS = ("*CLOAD", "*DLOAD", "*DSLOAD", "*CFLUX", "*DFLUX")


def check(cards: list[Card], name: str) -> None:
    """Raise an InputError that names the first line at fault."""
    if not cards:
        raise InputError(f"{name}: the deck is empty")
    _check_steps(cards, name)
    for card in cards:
        if card.keyword not in ("*HEADING", "*NSET", "*ELSET"):
            for line in card.data:
                if _SUSPECT.search(line.text):
                    _check_numbers(line)
    for card in named(cards, *_LOADS):
        if not card.options.keys() & {"USER", "SUBMODEL"}:
            for line in card.data:
                _check_load(line)
    if loads := named(cards, "*CLOAD", "*CFLUX"):
        _check_loaded_sets(loads, node_sets(cards), "node")
    if loads := named(cards, "*DLOAD", "*DFLUX"):
        _check_loaded_sets(loads, element_sets(cards), "element")
    for _, kind, line, nodes in elements(cards):
        if kind.startswith(("CPE", "CPS", "CAX")) and len(set(nodes)) < len(nodes):
            raise line.fault(
                f"CalculiX pins a node that is repeated in a {kind}; collapse the element with "
                "distinct nodes at one place, or use a triangle"
            )


def _check_steps(cards: list[Card], name: str) -> None:
    _, *each = steps(cards)
    if not each:
        raise InputError(f"{name}: there is no *STEP, so CalculiX would solve nothing")
    for step in each:
        if not named(step, "*ENDSTEP"):
            raise step[0].line.fault("this *STEP has no *END STEP, so CalculiX would skip it")


def _check_numbers(line: Line) -> None:
    for entry in line.fields:
        if _NOT_FINITE.fullmatch(entry):
            raise line.fault(f"{entry.lower()} is not a number")
        if len(entry) > LONGEST_NUMBER and (meant := as_number(entry)) is not None:
            cut = as_number(entry[:LONGEST_NUMBER])
            if cut is None or not math.isclose(cut, meant, rel_tol=1e-12):
                raise line.fault(
                    f"CalculiX cuts numbers at {LONGEST_NUMBER} characters, and would read "
                    f"{entry} as {entry[:LONGEST_NUMBER]}; write it as {meant:.12e}"
                )


def _check_load(line: Line) -> None:
    _, kind, size, *rest = [*line.fields, "", ""]
    if "NU" in kind or kind == "NEWTON":  # A user's subroutine, or gravitation, gives the size.
        return
    if not size:
        raise line.fault("the load is blank, which CalculiX would take for zero")
    if re.fullmatch(r"\d+|P\d?", kind) and any(rest):
        raise line.fault("CalculiX would ignore what follows the load; is it a decimal comma?")


def _check_loaded_sets(loads: list[Card], sets: dict[str, list[int]], member: str) -> None:
    for line in (line for card in loads for line in card.data):
        if twice := repeated(sets.get(line.fields[0], ())):
            raise line.fault(
                f"set {line.fields[0]} lists {member} {twice[0]} {twice[1]} times, "
                "and CalculiX would load it as often"
            )
