"""Options that take a user's own function, from Python or as "script.py:name" in a case file."""

from typing import Annotated, Literal, TypeAlias, get_args

import numpy as np
from pydantic import PlainSerializer, PlainValidator, TypeAdapter, ValidationInfo

from fracrel.arrays import Array
from fracrel.errors import InputError
from fracrel.reading.validation import choose
from fracrel.settings import Written
from fracrel.solver.functions import Function

from .state import Candidates

_LearningName = Literal["u", "eff", "h", "lf"]


def _learning(given: object, info: ValidationInfo) -> str | Function | None:
    if given is None:
        return None
    if isinstance(given, str) and ":" not in given:
        return choose(given, get_args(_LearningName), "learning function")
    return TypeAdapter(Function).validate_python(given, context=info.context)


def _recorded(option: str | Function | None) -> str | None:
    """What the store keeps. A changed function makes a different study."""
    return f"{option.name} {option.fingerprint()}" if isinstance(option, Function) else option


_Recorded = PlainSerializer(_recorded, when_used="json")

LearningOption: TypeAlias = Annotated[
    str | Function | None, PlainValidator(_learning), _Recorded, Written(_LearningName | Function)
]
StopOption: TypeAlias = Annotated[Function | None, _Recorded]


def own_scores(function: Function, candidates: Candidates) -> Array:
    """What a user's learning function returns, checked."""
    scores = np.asarray(_called("learning", function, candidates))
    count = len(candidates.points)
    if scores.shape != (count,) or scores.dtype.kind not in "fiub" or np.isnan(scores).any():
        raise InputError(
            f"learning: {function.name}() must return {count} numbers, one for each candidate "
            f"and none NaN; it returned {scores.dtype} of shape {scores.shape}"
        )
    return scores.astype(float)


def own_decision(function: Function, candidates: Candidates) -> bool:
    """What a user's stopping rule returns, checked."""
    decision = _called("stop", function, candidates)
    if not isinstance(decision, bool | np.bool_):
        raise InputError(
            f"stop: {function.name}() must return True or False, not {type(decision).__name__}"
        )
    return bool(decision)


def _called(key: str, function: Function, candidates: Candidates) -> object:
    try:
        return function(candidates)
    except Exception as error:
        raise InputError(
            f"{key}: {function.name}() raised {type(error).__name__}: {error}"
        ) from error
