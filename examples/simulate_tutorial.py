"""Write the tutorial's workbook. No real part is behind it."""

from datetime import datetime
from pathlib import Path

import numpy as np
import xlsxwriter

PATH = Path(__file__).parent / "data" / "simulated_pins.xlsx"
UPSET_SAMPLE = 14


def diameters(rng: np.random.Generator) -> np.ndarray:
    """Twenty-six samples of five pins, of which one sample was ground oversize."""
    readings = rng.normal(8.001, 0.0034, (26, 5))
    readings[UPSET_SAMPLE - 1] += 0.012
    return readings.round(3)


if __name__ == "__main__":
    with xlsxwriter.Workbook(PATH) as book:
        book.set_properties({"created": datetime(2026, 1, 1)})  # So that the bytes do not change.
        sheet = book.add_worksheet("Pins")
        sheet.set_column("B:B", 14, book.add_format({"num_format": "0.000"}))
        sheet.write_row(0, 0, ["Sample", "Diameter", "Note"])
        for index, diameter in enumerate(diameters(np.random.default_rng(1)).flat):
            sample, piece = index // 5 + 1, index % 5
            note = "Coolant pump failed" if (sample, piece) == (UPSET_SAMPLE, 0) else None
            sheet.write_row(index + 1, 0, [sample, diameter, note])
