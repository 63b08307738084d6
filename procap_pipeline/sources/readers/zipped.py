"""Prepare an xlsx or ods archive for calamine.

Calamine gives #DIV/0!, and a formula that was never calculated, as an empty cell, which would pass
for a missing reading. Such cells are turned into text here, so that they are refused by name.
"""

import io
import re
import zipfile

from procap_pipeline.errors import InputError, Problem
from procap_pipeline.sources.numbers import UNCALCULATED
from procap_pipeline.sources.size_limits import MOST_UNPACKED_BYTES, check_shape
from procap_pipeline.spec.data import column_number

_XLSX_ERROR = re.compile(rb"""(<(?:\w+:)?c\s[^<>]*?\bt=)["']e["']""")
_XLSX_NO_RESULT = re.compile(
    rb"""<c( r="\w+")(?![^<>]*t="str")[^<>]*><f\b[^<>]*(?:/>|>[^<]*</f>)(?:<v ?/>|<v></v>)?</c>"""
)
_XLSX_FAR_CELL = re.compile(rb'c r="([A-Z]{2,3})\d+"[^<>/]*>')
_XLSX_LOW_CELL = re.compile(rb'c r="[A-Z]+(\d{4,})"[^<>/]*>')
_ODS_ERROR = re.compile(rb'<table:table-cell\s[^<>]*:value-type="error"[^<>]*>')


def with_errors_as_text(raw: bytes, name: str) -> bytes:
    output = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(raw)) as archive, zipfile.ZipFile(output, "w") as copy:
        # zipfile never unpacks more than a member declares.
        if sum(member.file_size for member in archive.infolist()) > MOST_UNPACKED_BYTES:
            message = f"Unpacked, it is over the limit of {MOST_UNPACKED_BYTES // 10**6:,} MB."
            raise InputError(Problem(message, name))
        members = dict.fromkeys(archive.namelist())
        if "content.xml" not in members and not any(m.endswith("workbook.xml") for m in members):
            raise InputError(Problem("This zip archive is not an xlsx or ods workbook.", name))
        # Libraries that cannot calculate store 0, and ask for a calculation on opening.
        stale = any(
            b'fullCalcOnLoad="1"' in archive.read(m) for m in members if m.endswith("workbook.xml")
        )
        for member in members:
            content = archive.read(member)
            if member == "content.xml":
                content = _ODS_ERROR.sub(_as_ods_text, content)
            elif "worksheets/" in member:
                content = _prepared_worksheet(content, name, stale=stale)
            copy.writestr(member, content)
    return output.getvalue()


def _as_ods_text(tag: re.Match[bytes]) -> bytes:
    repeats = re.search(rb'\stable:number-columns-repeated="\d+"', tag[0])
    end = b"/>" if tag[0].endswith(b"/>") else b">"
    return b'<table:table-cell office:value-type="string"' + (repeats[0] if repeats else b"") + end


def _prepared_worksheet(xml: bytes, name: str, *, stale: bool) -> bytes:
    # Calamine would allocate the whole rectangle that reaches to a stray cell.
    if letters := set(_XLSX_FAR_CELL.findall(xml)):
        rows = max(map(int, _XLSX_LOW_CELL.findall(xml)), default=1)
        check_shape(rows, max(column_number(column.decode()) for column in letters), name)
    if b"<f" in xml:
        xml = xml.replace(b"</f><v>0</v>", b"</f>") if stale else xml
        xml = _XLSX_NO_RESULT.sub(rb'<c\1 t="str"><v>%b</v></c>' % UNCALCULATED.encode(), xml)
    return _XLSX_ERROR.sub(rb'\1"str"', xml) if b'"e"' in xml or b"'e'" in xml else xml
