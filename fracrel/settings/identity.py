"""The digest under which an adapter's runs are stored. Released studies depend on its every bit.

An installed class counts by its package and its name, so it may move between modules.
"""

import hashlib
import json
from collections.abc import Mapping
from typing import Any

from pydantic import BaseModel
from pydantic.fields import FieldInfo

from ..solver.functions.fingerprint import digest
from . import Added, NoEffect, Settings, marked
from .script_class import script_of


def settings_digest(model: BaseModel) -> str:
    """A digest of all in a group of settings that can change G."""
    return hashlib.sha256(json.dumps(_model_identity(model)).encode()).hexdigest()


def _model_identity(model: BaseModel) -> Any:
    settings = {
        name: _identity(getattr(model, name))
        for name, field in sorted(type(model).model_fields.items())
        if _counts(field, getattr(model, name))
    }
    revision = type(model).answers_revision if isinstance(model, Settings) else 1
    script = script_of(type(model))
    code = [script.fingerprint(), type(model).__name__] if script else digest(type(model))
    return [code, settings, *([revision] if revision > 1 else [])]


def _counts(field: FieldInfo, value: object) -> bool:
    if value is None or marked(field, NoEffect):
        return False
    if not marked(field, Added):
        return True
    return bool(_identity(value) != _identity(field.get_default(call_default_factory=True)))


def _identity(value: Any) -> Any:
    own = value.fingerprint() if hasattr(value, "fingerprint") else None
    if isinstance(value, BaseModel):
        return [_model_identity(value), own]
    if own is not None:
        return own
    if isinstance(value, Mapping):
        return [[str(name), _identity(item)] for name, item in value.items()]
    if isinstance(value, list | tuple):
        return [_identity(item) for item in value]
    if isinstance(value, str | int | float | None):
        return value
    return digest(value)
