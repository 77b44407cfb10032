"""Write measured tables into the manual."""

from collections.abc import Iterable, Sequence
from pathlib import Path

THEORY = Path(__file__).resolve().parents[1] / "docs" / "theory"
PAGES = THEORY / "benchmarks.md", THEORY / "verification.md"


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    """A Markdown table."""
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join(
        "| " + " | ".join(str(cell).replace("|", r"\|") for cell in line) + " |" for line in lines
    )


def write_section(name: str, text: str) -> None:
    """Replace what stands between `<!-- name -->` and `<!-- /name -->`, in the page that has it."""
    start, end = f"<!-- {name} -->", f"<!-- /{name} -->"
    for path in PAGES:
        before, found, rest = path.read_text(encoding="utf-8").partition(start)
        if found:
            new = f"{before}{start}\n{text.strip()}\n{rest[rest.index(end) :]}"
            path.write_text(new, encoding="utf-8", newline="\n")
            return
    raise SystemExit(f"no page in {THEORY} holds {start}")
