"""Write docs/report.png, the README's picture. It needs pdftoppm, from Poppler."""

import io
import subprocess
from pathlib import Path

from PIL import Image, ImageOps

import procap_pipeline as procap

DOCS = Path(__file__).parent
EXAMPLES = {"juice_packs": 2, "steel_fatigue": 1}
"""Specs with real data, and the page of each to show."""
GAP = 16


def page_of(example: str, number: int) -> Image.Image:
    pdf = procap.run(DOCS.parent / "configs" / f"{example}.yaml").to_pdf()
    command = ["pdftoppm", "-png", "-r", "100", "-f", str(number), "-singlefile", "-"]
    png = subprocess.run(command, input=pdf, capture_output=True, check=True).stdout
    return ImageOps.expand(Image.open(io.BytesIO(png)), border=1, fill="silver")


if __name__ == "__main__":
    left, right = (page_of(example, number) for example, number in EXAMPLES.items())
    picture = Image.new("RGB", (left.width + GAP + right.width, left.height), "white")
    picture.paste(left)
    picture.paste(right, (left.width + GAP, 0))
    picture.quantize(128, Image.Quantize.FASTOCTREE).save(DOCS / "report.png", optimize=True)
