"""The command line of a benchmark whose parts each give a table and meet or miss a target."""

import argparse
from collections.abc import Callable, Iterable

from pages import write_section

Part = Callable[[int], tuple[str, bool]]


def measure(about: str | None, measures: Iterable[Part], seeds: int) -> None:
    """Run the parts asked for. Each has a section of its own name in the manual."""
    parts = {part.__name__: part for part in measures}
    parser = argparse.ArgumentParser(description=about)
    parser.add_argument("--only", nargs="+", choices=parts, default=list(parts))
    parser.add_argument("--seeds", type=int, default=seeds)
    parser.add_argument("--write", action="store_true", help="put the tables in docs/")
    arguments = parser.parse_args()
    missed = []
    for name in arguments.only:
        text, met = parts[name](arguments.seeds)
        print(f"{name}\n{text}\n", flush=True)
        if arguments.write:
            write_section(name, text)
        missed += [name] * (not met)
    if missed:
        raise SystemExit(f"targets missed: {', '.join(missed)}")
