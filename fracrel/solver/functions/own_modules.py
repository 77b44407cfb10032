"""Which modules are the user's own, as against installed."""

import site
import sys
import sysconfig
from functools import cache
from importlib.machinery import PathFinder
from pathlib import Path

OURS = ("fracrel", "fracrel_adapters")


def is_own(name: str | None) -> bool:
    """The same answer whether or not the module has been imported yet."""
    top = (name or "__main__").partition(".")[0]
    if top == "__main__" or top in OURS:
        return top == "__main__"
    if top in sys.modules:
        space = getattr(sys.modules[top], "__dict__", {})
        places = [space.get("__file__"), *(space.get("__path__") or ())]
    elif spec := PathFinder.find_spec(top):
        places = [spec.origin, *(spec.submodule_search_locations or ())]
    else:
        places = []
    place = next(filter(None, places), None)
    return top not in sys.stdlib_module_names if place is None else not _is_installed(str(place))


@cache
def _is_installed(file: str) -> bool:
    homes = [sysconfig.get_path(key) for key in ("stdlib", "platstdlib", "purelib", "platlib")]
    homes.append(site.getusersitepackages())
    path = Path(file)
    return not {"site-packages", "dist-packages"}.isdisjoint(path.parts) or any(
        path.is_relative_to(home) for home in homes
    )
