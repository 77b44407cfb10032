"""A function or class in a script, held with its text and that of the local modules it imports."""

import ast
import hashlib
import inspect
import sys
import threading
import traceback
from collections.abc import Callable, Iterator
from contextlib import redirect_stdout
from importlib import import_module
from importlib.abc import MetaPathFinder, SourceLoader
from importlib.machinery import ModuleSpec, PathFinder
from importlib.util import spec_from_file_location
from pathlib import Path
from types import ModuleType
from typing import Any, ClassVar

from fracrel.errors import InputError, suggest
from fracrel.reading.text import MEGABYTE, read
from fracrel.reading.validation import Source

from .own_modules import is_own

MAX_BYTES = 16 * MEGABYTE
_MAIN = "_fracrel_script"
_LOCK = threading.RLock()


class Script(MetaPathFinder, SourceLoader):  # type: ignore[misc]
    """A callable that imports its script from the text read at the start, wherever it runs.

    Two scripts may each have a `helpers.py`, so only one at a time has its modules imported.
    """

    _current: ClassVar["Script | None"] = None

    def __init__(self, path: Path, name: str, kind: str = "function") -> None:
        self.path, self.__name__, self._kind = path.absolute(), name, kind
        self.sources: dict[str, tuple[Path, bytes]] = {}
        self._collect(_MAIN, self.path)
        self._modules: dict[str, ModuleType] = {}
        self._function: Callable[..., Any] | None = None
        self.load()
        self._collect_imported(sys.modules[_MAIN], set())

    @classmethod
    def named(cls, reference: object, source: Source | None, kind: str, example: str) -> "Script":
        """What a case file means by "file.py:name"."""
        file, _, name = str(reference).rpartition(":")
        if not (isinstance(reference, str) and file and name.strip().isidentifier()):
            raise InputError(f'expected a script and a {kind} in it, such as "{example}"')
        return cls((source or Source()).find(file.strip()), name.strip(), kind)

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        return self.load()(*args, **kwargs)

    @property
    def __signature__(self) -> inspect.Signature:
        return inspect.signature(self.load())

    def fingerprint(self) -> str:
        texts = [(name, text.splitlines()) for name, (_, text) in sorted(self.sources.items())]
        return hashlib.sha256(repr((self.__name__, texts)).encode()).hexdigest()

    def __getstate__(self) -> dict[str, Any]:
        return {**vars(self), "_modules": {}, "_function": None}

    def find_spec(self, fullname: str, *_: object) -> ModuleSpec | None:
        if fullname not in self.sources:
            return None
        return spec_from_file_location(fullname, self.get_filename(fullname), loader=self)

    def get_filename(self, fullname: str) -> str:
        return str(self.sources[fullname][0])

    def get_data(self, path: str) -> bytes:
        held = {str(file): text for file, text in self.sources.values()}
        return held[path] if path in held else Path(path).read_bytes()

    def load(self) -> Callable[..., Any]:
        """The function or class, with the script's modules imported."""
        with _LOCK:
            if Script._current is not self:
                self._take_over()
            if self._function is None:
                self._function = self._import()
            return self._function

    def _take_over(self) -> None:
        if last := Script._current:
            last._modules = {n: sys.modules.pop(n) for n in last.sources if n in sys.modules}
            sys.meta_path[:] = [finder for finder in sys.meta_path if finder is not last]
        for name in self.sources:
            sys.modules.pop(name, None)
        sys.modules.update(self._modules)
        sys.meta_path.insert(0, self)
        if str(self.path.parent) not in sys.path:
            sys.path.append(str(self.path.parent))
        Script._current = self

    def _import(self) -> Callable[..., Any]:
        try:
            with redirect_stdout(sys.stderr):
                names = vars(import_module(_MAIN))
        except (Exception, SystemExit) as error:
            own = {str(file) for file, _ in self.sources.values()}
            frames = [f for f in traceback.extract_tb(error.__traceback__) if f.filename in own]
            where = f"{frames[-1].filename}, line {frames[-1].lineno}" if frames else self.path
            raise InputError(f"{where}: {type(error).__name__}: {error}") from None
        function: Callable[..., Any] | None = names.get(self.__name__)
        if not callable(function):
            defined = [n for n, v in names.items() if getattr(v, "__module__", "") in self.sources]
            hint = suggest(self.__name__, (n for n in defined if callable(names[n])))
            raise InputError(f"{self.path} has no {self._kind} '{self.__name__}'; {hint}")
        return function

    def _collect(self, name: str, file: Path) -> None:
        """Take in a module and, by its import statements, those that lie beside the script."""
        text = read(file, MAX_BYTES).data
        self.sources[name] = (file, text)
        try:
            tree = ast.parse(text)
        except (SyntaxError, ValueError, RecursionError) as error:
            line = f", line {number}" if (number := getattr(error, "lineno", None)) else ""
            raise InputError(f"{file}{line}: not valid Python: {error.args[0]}") from None
        package = name if file.name == "__init__.py" else name.rpartition(".")[0]
        for imported in _imports(tree, package):
            top = imported.partition(".")[0]
            if imported in self.sources or top in sys.stdlib_module_names or top == "fracrel":
                continue
            base = self.path.parent.joinpath(*imported.split("."))
            for candidate in (base / "__init__.py", base.with_suffix(".py")):
                if candidate.is_file():
                    self._collect(imported, candidate)
                    break
            else:
                installed = PathFinder.find_spec(top) if base.is_dir() and top == imported else None
                if (
                    base.is_dir()
                    and not (installed and installed.origin)
                    and any(base.glob("*.py"))
                ):
                    self.sources[imported] = (base / "__init__.py", b"")

    def _collect_imported(self, module: ModuleType, seen: set[str]) -> None:
        """Take in the user's modules that were found another way, such as through sys.path."""
        seen.add(module.__name__)
        names = set(_imports(ast.parse(self.sources[module.__name__][1]), module.__package__ or ""))
        names |= {v.__name__ for v in vars(module).values() if isinstance(v, ModuleType)}
        for name in sorted(names):
            file = getattr(sys.modules.get(name), "__file__", None) or ""
            if name not in seen and name != "__main__" and file.endswith(".py") and is_own(name):
                self.sources.setdefault(name, (Path(file), read(file, MAX_BYTES).data))
                if sys.modules[name].__name__ == name:
                    self._collect_imported(sys.modules[name], seen)


def _imports(tree: ast.AST, package: str) -> Iterator[str]:
    """Every module that the import statements may mean, each after its packages."""
    for node in ast.walk(tree):
        if isinstance(node, ast.Import | ast.ImportFrom):
            start: list[str] = []
            if isinstance(node, ast.ImportFrom):
                if node.level:
                    start = package.split(".")[: package.count(".") + 2 - node.level]
                start += (node.module or "").split(".")
            for alias in node.names:
                parts = [part for part in (*start, *alias.name.split(".")) if part not in ("", "*")]
                yield from (".".join(parts[: end + 1]) for end in range(len(parts)))
