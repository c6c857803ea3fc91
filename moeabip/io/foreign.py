"""Text formats that are recognised and not read. Taken for tables, they would give graphs of their syntax."""

import re

from moeabip._utils.errors import InputError
from moeabip.io.binary import opening_text

_AUTHORS = "give the authors' column with --col-column and --split ';'"
_ZOTERO = f"Import it into Zotero and export it as CSV, then {_AUTHORS}"
# Databases put a few lines about the export above the first record.
_BANNER = r"(?:[%@][^\n]*+\n|[^\n\t,;]*+\n|[\w ]+: [^\n]*+\n){0,40}?\s*+"
# A table's first cell may hold JSON or a tag, but a separator follows it.
_NO_JSON_CELL = r"(?![^\n]*[}\]]\t)"
_XML_PROLOG = r"(?:<\?xml[^>]*>\s*|<!--(?s:.*?)-->\s*)*+"

# The format, how its text opens, and how to get a table from it.
_FORMATS = (
    (
        "PubMed's MEDLINE format",
        r"PMID- ?\d+[ \t]*\n+[A-Z]{2,4} *- ",
        "In PubMed, save the results as CSV, then give --row-column PMID --col-column Authors --split ','",
    ),
    (
        "Web of Science's plain text",
        r"FN [^\n]*\n+VR \d|PT [A-Z] *\n(?s:.*)\nER *\n",
        "Export the records as a tab-delimited file, then give --row-column UT --col-column AU --split ';'",
    ),
    ("RIS", _BANNER + r"TY  ?- \w+[ \t]*\n+[A-Z][A-Z\d]  ?-", _ZOTERO),
    ("BibTeX", _BANNER + r"@[A-Za-z]+ ?[{(][^\n=]*,\s*[\w-]+\s*=", _ZOTERO),
    (
        "Canoco's (Cornell) format",
        r"(?:[^\n]*+\n){1,2}? *\((?i: *\d*[IA]\d+ *,[^\n]{0,80}F\d+\.\d)[^\n]{0,80}\)[ \d]*\n",
        "In R, run write.csv(vegan::read.cep('FILE'), 'table.csv')",
    ),
    (
        "JSON, but no BIOM table",
        _NO_JSON_CELL + r'(?:\[\s*)?\{\s*"[^"\n]*"\s*:|\[\s*\[\s*(?:"|[\d.-]+\s*,)',
        "Load it in Python, as with pandas.read_json, and give the DataFrame or save it as CSV",
    ),
    (
        "JSON under a comment or a code fence",
        r"(?:(?://|```)[^\n]*+\s++)+[{\[]\s*[{\[\"]",
        "Remove those lines",
    ),
    (
        "HTML",
        _XML_PROLOG + r"<(?i:!doctype html|html|head|body|table)(?:\s[^>]*)?>(?![,;\t])",
        "If it shows the table, open it in a spreadsheet and save it as CSV; if it is the page of a "
        "download, fetch the raw file",
    ),
)


def refuse_foreign_text(data: bytes) -> None:
    text = opening_text(data)
    for name, opening, cure in _FORMATS:
        if re.match(opening, text) or re.match(opening, text.lstrip()):
            raise InputError(f"The file is {name}, which is not read. {cure}.")
