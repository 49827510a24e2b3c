"""BibTeX and biblatex entries."""

from connectors.formats.bibtex import reader, writer
from connectors.formats.format import Format, Reader, Syntax

BIBTEX = Format(
    "bibtex",
    "BibTeX",
    "application/x-bibtex",
    "bib",
    Reader(Syntax.TEXT, reader.records, reader.read),
    writer.write,
    concatenates=True,
)
