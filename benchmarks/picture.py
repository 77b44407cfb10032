"""Draw the README's picture, docs/convergence.png, from the study that `make demo` runs."""

from pages import DOCS

from fracrel.case import load_case
from fracrel.plugins import shipped_cases

if __name__ == "__main__":
    figure = load_case(shipped_cases()["through-crack"]).run().figures()["Convergence"]
    figure.savefig(DOCS / "convergence.png", dpi=110, metadata={"Software": None})
