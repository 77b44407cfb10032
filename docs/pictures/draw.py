"""Draw the pictures from the tutorials' own studies: python docs/pictures/draw.py [PAGE...]

The page own-deck needs CalculiX, and Chromium for the picture of its report.
"""

import subprocess
import sys
import tempfile
from pathlib import Path

from PIL import Image

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests"))
from manual_pages import DOCS, follow

# For each tutorial: what has the figures once its examples have run, and each picture's title.
FIGURES = {
    "first-study": (
        "stored('through-crack.study')",
        {"first-study-runs": "Limit state", "first-study-fad": "Failure assessment diagram"},
    ),
    "fastener-hole": (
        "stored('hole.study')",
        {
            "fastener-hole-sketch": 'The geometry "hole-corner"',
            "fastener-hole-curve": "Failure probability against life",
        },
    ),
    "own-deck": (
        "stored('rotating-disk.study')",
        {
            "own-deck-part": "The part and the crack's path",
            "own-deck-stress": "Stress across the path",
            "own-deck-k": "K of each step",
        },
    ),
    "own-solver": ("stored('noisy.study')", {"own-solver-noise": "Convergence"}),
    "scripted-campaign": ("sweep", {"scripted-campaign": "pf against s.mean"}),
}
SAVE = """
from fracrel import Result
from fracrel.store.records import read_studies

def stored(folder):
    return Result.from_dict(read_studies(folder)[-1].result)

figures = {}.figures()
for name, title in {!r}.items():
    figures[title].savefig(name + ".png", dpi=100)
"""


def photograph(page: Path, picture: Path) -> None:
    browser = ("chromium", "--headless", "--no-sandbox", "--hide-scrollbars")
    shot = (f"--screenshot={picture}", "--window-size=860,900", page.as_uri())
    subprocess.run([*browser, *shot], check=True, capture_output=True)


def keep(picture: Path) -> None:
    """A palette makes a plot a third of the size."""
    small = Image.open(picture).convert("RGB").quantize(128, Image.Quantize.FASTOCTREE)
    small.save(DOCS / "pictures" / picture.name, optimize=True)


if __name__ == "__main__":
    for name in sys.argv[1:] or FIGURES:
        with tempfile.TemporaryDirectory() as scratch:
            folder = Path(scratch)
            follow(DOCS / "tutorials" / f"{name}.md", folder, then=SAVE.format(*FIGURES[name]))
            if name == "own-deck":
                photograph(folder / "rotating-disk.study" / "report.html", folder / "report.png")
            for picture in [*FIGURES[name][1], *["report"] * (name == "own-deck")]:
                keep(folder / f"{picture}.png")
