"""A digest of a function together with all the code and data that it uses.

It is the same in every process. Where in doubt it changes: that costs runs, but no stale answer.
"""

import ctypes
import hashlib
import importlib
import io
import logging
import sys
import threading
from collections import deque
from contextlib import suppress
from functools import cached_property
from importlib.machinery import EXTENSION_SUFFIXES
from importlib.util import resolve_name
from pathlib import Path
from types import (
    BuiltinFunctionType,
    CodeType,
    FunctionType,
    MappingProxyType,
    MethodType,
    ModuleType,
    SimpleNamespace,
)
from typing import Any

import numpy as np

from .bytecode import uses
from .own_modules import OURS, is_own

_PLAIN = (type(None), bool, int, float, complex, str, type(...))
_TALLIES = (int, float, list, set, dict, deque, SimpleNamespace, np.ndarray)
_INERT = (io.IOBase, logging.Logger, threading.Event, threading.Thread)
_BOOKKEEPING = {"__dict__", "__weakref__", "__module__", "__doc__", "__firstlineno__"}
_BOOKKEEPING |= {"__slotnames__", "__annotations__", "__dataclass_fields__", "_abc_impl"}
_BOOKKEEPING |= {"__annotate__", "__annotate_func__"}  # annotations, from Python 3.14


def digest(thing: object) -> str:
    """The user's own code counts by its contents, and a library's by its name and version."""
    walk = _Walk(thing)
    walk.add(thing)
    return walk.finish()


class _Walk:
    def __init__(self, root: object) -> None:
        # A function's own package is read in full, even where it is installed.
        home = str(root.__module__).partition(".")[0] if isinstance(root, FunctionType) else None
        self.home = None if home in sys.stdlib_module_names or home in OURS else home
        self.hash = hashlib.sha256()
        self.seen: dict[int, tuple[int, object]] = {}
        self.queue: deque[object] = deque()
        self.names: set[str] = set()
        self.read: set[str] = set()
        self.tallied: set[str] = set()
        # Members that count only if some code turns out to name them.
        self.waiting: list[tuple[bool, dict[str, Any]]] = []

    def finish(self) -> str:
        # Data comes last, when all the code that might only be counting in it has been seen.
        while self.queue or self.release(data=False) or self.release(data=True):
            while self.queue:
                self.expand(self.queue.popleft())
        return self.hash.hexdigest()

    def release(self, data: bool) -> bool:
        """Add the waiting members that are now known to count, and say if there were any."""
        released = False
        for is_module, members in self.waiting:
            for name in sorted(members):
                if isinstance(members[name], _TALLIES):
                    wanted = data and (name in self.read or name not in self.tallied)
                else:
                    wanted = True
                if wanted and (name in self.names or not is_module):
                    self.add((name, members.pop(name)))
                    released = True
        return released

    def note(self, *parts: object) -> None:
        self.hash.update(ascii(parts).encode())

    def foreign(self, module: object) -> bool:
        name = str(module)
        return name.partition(".")[0] != self.home and not is_own(name)

    def add(self, thing: object) -> None:
        if type(thing) in _PLAIN:
            self.note(hex(thing) if type(thing) is int else thing)
        elif isinstance(thing, bytes | bytearray):
            self.note(hashlib.sha256(thing).hexdigest())
        elif type(thing) is tuple:
            self.note("tuple", len(thing))
            for item in thing:
                self.add(item)
        elif type(thing) in (set, frozenset):
            assert isinstance(thing, set | frozenset)
            self.note("set", len(thing))
            for item in sorted(thing, key=repr):
                self.add(item)
        else:
            if id(thing) not in self.seen:
                self.seen[id(thing)] = (len(self.seen), thing)
                self.queue.append(thing)
            self.note("object", self.seen[id(thing)][0])

    def expand(self, thing: Any) -> None:
        if type(thing) is list:
            self.add(tuple(thing))
        elif type(thing) in (dict, MappingProxyType):
            self.add(tuple(thing.items()))
        elif isinstance(thing, np.ndarray) and type(thing) in (np.ndarray, np.memmap):
            data = thing.tolist() if thing.dtype.hasobject else thing.tobytes()
            self.add((str(thing.dtype), thing.shape, data))
        elif isinstance(thing, CodeType):
            self.add((thing.co_code, thing.co_exceptiontable, thing.co_consts, thing.co_names))
            self.add((thing.co_varnames, thing.co_freevars, thing.co_argcount))
        elif isinstance(thing, FunctionType):
            self.function(thing)
        elif isinstance(thing, MethodType):
            self.add((thing.__func__, thing.__self__))
        elif isinstance(thing, BuiltinFunctionType):
            self.add((thing.__qualname__, thing.__self__))
        elif isinstance(thing, ModuleType):
            self.module(thing)
        elif isinstance(thing, type):
            self.kind(thing)
        else:
            self.instance(thing)

    def library(self, module: object, name: str = "") -> None:
        top = str(module).partition(".")[0]
        version = getattr(sys.modules.get(top), "__dict__", {}).get("__version__")
        self.note(top, name, version if isinstance(version, str) and top not in OURS else None)

    def function(self, function: FunctionType) -> None:
        cells = {}
        for name, cell in zip(
            function.__code__.co_freevars, function.__closure__ or (), strict=True
        ):
            with suppress(ValueError):  # A cell may be empty.
                cells[name] = cell.cell_contents
        space = function.__globals__
        if self.foreign(space.get("__name__")):
            self.library(space.get("__name__"), function.__code__.co_qualname)
            self.add((getattr(function, "__wrapped__", None), tuple(cells.values())))
            return
        self.add((function.__code__, function.__defaults__, function.__kwdefaults__))
        found = uses(function.__code__)
        self.names |= found.names
        self.read |= found.attributes_read
        self.tallied |= found.attributes_tallied
        self.waiting.append((False, dict(vars(function))))
        for name in sorted(found.read | found.written):
            if name in cells or name in space:
                value = cells[name] if name in cells else space[name]
                if name in found.read or not isinstance(value, _TALLIES):
                    self.add((name, value))
        for name in sorted(found.imports):
            self.imported(name, space.get("__package__"))

    def imported(self, name: str, package: str | None) -> None:
        """A module that a function imports as it runs."""
        with suppress(Exception):  # If it cannot be imported, the run will say why.
            name = resolve_name(name, package)
            if not self.foreign(name):
                self.add(importlib.import_module(name))

    def module(self, module: ModuleType) -> None:
        file = str(vars(module).get("__file__"))
        if self.foreign(module.__name__):
            self.library(module.__name__)
        elif file.endswith(tuple(EXTENSION_SUFFIXES)):
            self.binary(file)
        else:
            members = {k: v for k, v in vars(module).items() if not k.startswith("__")}
            self.waiting.append((True, members))

    def binary(self, file: str) -> None:
        try:
            self.add(Path(file).read_bytes())
        except OSError:
            self.note(file)

    def kind(self, kind: type) -> None:
        if self.foreign(kind.__module__):
            self.library(kind.__module__, kind.__qualname__)
            return
        self.add((kind.__name__, kind.__bases__))
        members = {
            name: value
            for name, value in vars(kind).items()
            if name not in _BOOKKEEPING
            and not name.startswith(("__pydantic", "__signature"))
            and (isinstance(value, FunctionType) or not name.startswith("__"))
        }
        self.waiting.append((False, members))

    def instance(self, thing: Any) -> None:
        self.add(type(thing))
        # numpy's global generator is seeded anew in each process; scipy's distributions hold it.
        if isinstance(thing, _INERT) or thing is np.random.mtrand._rand:
            return
        if self.foreign(type(thing).__module__) and hasattr(type(thing), "fingerprint"):
            self.note(thing.fingerprint())
        elif isinstance(thing, property):
            self.add((thing.fget, thing.fset))
        elif isinstance(thing, cached_property):
            self.add(thing.func)
        elif isinstance(thing, ctypes.CDLL):
            self.binary(str(thing._name))
        elif isinstance(thing, ctypes._CFuncPtr):  # type: ignore[attr-defined]
            self.add((getattr(thing, "__name__", None), tuple((thing._objects or {}).values())))
        elif self.foreign(type(thing).__module__) and "__wrapped__" in _members(thing):
            self.add(thing.__wrapped__)
        elif isinstance(thing, staticmethod | classmethod):
            self.add(thing.__func__)
        else:
            self.state(thing)

    def state(self, thing: Any) -> None:
        try:
            recipe = thing.__reduce_ex__(4)
        except Exception:  # It cannot be pickled: its attributes are all there is to see.
            recipe = (None, (), _members(thing))
        if isinstance(recipe, str):
            self.note(recipe)
            return
        _, arguments, state, items, pairs = (*recipe, None, None, None)[:5]
        self.add((arguments, tuple(items or ()), tuple(pairs or ())))
        if type(state) is dict and all(isinstance(name, str) for name in state):
            self.waiting.append((False, dict(state)))
        else:
            self.add(state)


def _members(thing: object) -> dict[str, Any]:
    return dict(getattr(thing, "__dict__", {}))
