"""Refusing the decks for which K is not a sum over their loads."""

from .analysis import Analysis
from .cards import named

_NOT_ELASTIC = (
    "*PLASTIC",
    "*DEFORMATIONPLASTICITY",
    "*CYCLICHARDENING",
    "*CREEP",
    "*HYPERELASTIC",
    "*HYPERFOAM",
    "*MOHRCOULOMB",
    "*USERMATERIAL",
)
_STEADY = ("*STATIC", "*COUPLEDTEMPERATURE-DISPLACEMENT", "*UNCOUPLEDTEMPERATURE-DISPLACEMENT")


def refuse_inelastic(analysis: Analysis) -> None:
    """What no linear-elastic K can be taken from."""
    for card in named(analysis.cards, *_NOT_ELASTIC, "*CHANGEPLASTIC", "*CHANGEMATERIAL"):
        raise card.line.fault(
            f"{card.keyword}: K needs a linear-elastic material, with no plasticity or creep; "
            "leave this card out, and allow for yielding by an assessment diagram"
        )
    for card in named(analysis.cards, "*STEP"):
        if card.options.get("NLGEOM", "NO") != "NO" or "PERTURBATION" in card.options:
            raise card.line.fault("K needs a linear step; leave out NLGEOM and PERTURBATION")
    for card in named(analysis.cards, "*INITIALCONDITIONS", "*INITIALSTRAININCREASE"):
        if card.options.get("TYPE") != "TEMPERATURE":
            raise card.line.fault(
                "an initial stress or strain would be in the K of every step; "
                "set up a residual stress in a thermal step of its own"
            )
    for card in named(analysis.cards, "*MODELCHANGE", "*CHANGESOLIDSECTION"):
        raise card.line.fault(f"{card.keyword}: K needs the same part in every step")


def refuse_unsteady(analysis: Analysis, number: int) -> None:
    """A step that ends in no static state of stress."""
    if not (step := analysis.steps[number - 1]).has(*_STEADY):
        raise step.cards[0].line.fault(
            f"step {number} is not static, so it has no K; use *STATIC or, for heat flow, "
            "*UNCOUPLED TEMPERATURE-DISPLACEMENT"
        )


def refuse_nonlinear(analysis: Analysis) -> None:
    """Anything that keeps the steps from being scaled and added."""
    refuse_inelastic(analysis)
    for card in named(analysis.cards, "*CONTACTPAIR", "*GAP"):
        raise card.line.fault(
            "with contact, stress is not in proportion to load, so steps cannot be superposed; "
            "put the contact pressure on the part as a load"
        )
    for card in named(analysis.cards, "*SPRING"):
        if "NONLINEAR" in card.options:
            raise card.line.fault("with a nonlinear spring, steps cannot be superposed")
    for step in analysis.steps:
        refuse_unsteady(analysis, step.number)
