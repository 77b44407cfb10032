"""Make an editor underline the key at fault, and not the whole table that holds it.

Editors complete from `anyOf`, but of a table that fits none of its choices they can say only that.
So each choice among tables is kept for completion alone, and is checked by `if` and `then`,
under the test that it carries as "x-when".
"""

import hashlib
import json
from typing import Any

from .builder import Schema, Schemas, any_of, when

_OPEN: Schema = {"additionalProperties": True}  # the default, which some editors want stated


def pointed(document: Schema) -> Schema:
    """A schema that allows the same cases."""
    schemas = Schemas(document["definitions"])
    added: dict[str, Schema] = {}

    def referred(choice: Schema) -> Schema:
        """Each choice is used twice, so it is written once among the definitions."""
        if "$ref" in choice:
            return choice
        name = f"Choice{hashlib.sha256(json.dumps(choice).encode()).hexdigest()[:12]}"
        if name not in added:
            added[name] = rewritten(choice)
        return {"$ref": f"#/definitions/{name}"}

    def rewritten(part: Any) -> Any:
        if isinstance(part, list):
            return [rewritten(each) for each in part]
        if not isinstance(part, dict):
            return part
        rest = {key: value for key, value in part.items() if key != "x-when"}
        tests = [schemas.resolved(each).get("x-when") for each in part.get("anyOf", ())]
        checked = _checked(list(map(referred, rest.pop("anyOf"))), tests) if any(tests) else {}
        if rest.get("additionalProperties") == {}:
            del rest["additionalProperties"]
        if checked or "properties" in rest or rest.get("type") == "object":
            rest = _OPEN | rest
        return {key: rewritten(value) for key, value in rest.items()} | checked

    whole: Schema = rewritten(document)
    whole["definitions"] |= added
    return whole


def _checked(choices: list[Schema], tests: list[Schema | None]) -> Schema:
    """Each table under its test, and what passes no test under the other choices."""
    pairs = list(zip(choices, tests, strict=True))
    distinct = [test for n, test in enumerate(tests) if test and test not in tests[:n]]
    rules = [
        {"if": test, "then": any_of(*(choice for choice, own in pairs if own == test))}
        for test in distinct
    ]
    others = [choice for choice, test in pairs if not test]
    if others or "properties" in distinct[0]:
        rest = any_of(*others) if others else _named(distinct)
        rules.append({"if": any_of(*distinct), "else": rest})
    return {"anyOf": [*choices, True], "allOf": rules}


def _named(tests: list[Schema]) -> Schema:
    """What is wrong with a table that passes no test: the key that chooses, or its name."""
    key = tests[0]["required"][0]
    names = [name for test in tests for name in test["properties"][key].get("enum", ())]
    return when(key, {"enum": list(dict.fromkeys(names))})
