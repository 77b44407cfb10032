"""Write the manual's tables of the published methods.

    python benchmarks/published.py              every table
    python benchmarks/published.py kriging      the tables named

Each study is cached under benchmarks/.cache/, so an interrupted run goes on where it stopped.
Delete that folder to measure afresh.
"""

import argparse
from importlib import import_module

from pages import write_section

# Section of the page: the module and the function that measure it.
SECTIONS = {
    "kriging": ("published_kriging", "section"),
    "equation-14": ("published_kriging", "equation_14_section"),
    "population": ("population_size", "section"),
    "arc-subset": ("published_arc_subset", "section"),
    "form-sorm": ("published_form", "section"),
}


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter
    )
    parser.add_argument("tables", nargs="*", help=f"any of: {', '.join(SECTIONS)}")
    names = parser.parse_args().tables or list(SECTIONS)
    if unknown := [name for name in names if name not in SECTIONS]:
        parser.error(f"unknown table '{unknown[0]}'; choose from: {', '.join(SECTIONS)}")
    for name in names:
        module, function = SECTIONS[name]
        text = getattr(import_module(module), function)()
        write_section(name, text)
        print(text, end="\n\n", flush=True)


if __name__ == "__main__":
    main()
