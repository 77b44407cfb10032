"""Programs written against a release keep working.

Each line of released_names.txt is a public name, then its arguments; those after * are keywords.
"""

import inspect
import pkgutil
from pathlib import Path

import pytest
from pydantic import BaseModel

LINES = Path(__file__).with_name("released_names.txt").read_text("utf-8").splitlines()


@pytest.mark.parametrize("line", LINES, ids=lambda line: line.split()[0])
def test_a_released_name_takes_its_arguments(line):
    path, *arguments = line.split()
    found = pkgutil.resolve_name(path)
    if not arguments:
        assert found is not None
    elif isinstance(found, type) and issubclass(found, BaseModel):
        fields = {field.alias or name: field for name, field in found.model_fields.items()}
        assert set(arguments[1:]) <= set(fields)
        assert {name for name, field in fields.items() if field.is_required()} <= set(arguments)
    else:
        split = arguments.index("*") if "*" in arguments else len(arguments)
        signature = inspect.signature(found)
        assert list(signature.parameters)[:split] == arguments[:split]
        signature.bind(*arguments[:split], **dict.fromkeys(arguments[split + 1 :]))
