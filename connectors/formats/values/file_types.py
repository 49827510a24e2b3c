"""Media types and the EU's list of file types, which DCAT-AP asks for as `dct:format`."""

SCHEME = "http://publications.europa.eu/resource/authority/file-type"
AUTHORITY = f"{SCHEME}/"

_OFFICE = "application/vnd.openxmlformats-officedocument"
_OPEN_DOCUMENT = "application/vnd.oasis.opendocument"
# The first media type is the one that a file type stands for.
_MEDIA_TYPES = {
    "7Z": "application/x-7z-compressed",
    "ATOM": "application/atom+xml",
    "BIN": "application/octet-stream",
    "BMP": "image/bmp image/x-ms-bmp",
    "CSS": "text/css",
    "CSV": "text/csv application/csv text/x-csv text/comma-separated-values",
    "DBF": "application/vnd.dbf application/dbf application/x-dbf",
    "DOC": "application/msword",
    "DOCX": f"{_OFFICE}.wordprocessingml.document",
    "DXF": "image/vnd.dxf",
    "EPUB": "application/epub+zip",
    "GEOJSON": "application/geo+json application/vnd.geo+json",
    "GIF": "image/gif",
    "GML": "application/gml+xml",
    "GPKG": "application/geopackage+sqlite3",
    "GPX": "application/gpx+xml",
    "GZIP": "application/gzip application/x-gzip",
    "HDF": "application/x-hdf application/x-hdf5 application/vnd.hdfgroup.hdf5",
    "HTML": "text/html",
    "ICS": "text/calendar",
    "JPEG": "image/jpeg",
    "JPEG2000": "image/jp2",
    "JS": "text/javascript application/javascript",
    "JSON": "application/json",
    "JSON_LD": "application/ld+json",
    "KML": "application/vnd.google-earth.kml+xml",
    "KMZ": "application/vnd.google-earth.kmz",
    "LAS": "application/vnd.las",
    "LAZ": "application/vnd.laszip",
    "MBOX": "application/mbox",
    "MDB": "application/x-msaccess application/msaccess",
    "METS": "application/mets+xml",
    "MPEG4": "video/mp4",
    "N3": "text/n3",
    "NETCDF": "application/netcdf application/x-netcdf",
    "ODG": f"{_OPEN_DOCUMENT}.graphics",
    "ODS": f"{_OPEN_DOCUMENT}.spreadsheet",
    "ODT": f"{_OPEN_DOCUMENT}.text",
    "OWL": "application/owl+xml",
    "PARQUET": "application/vnd.apache.parquet application/x-parquet",
    "PDF": "application/pdf",
    "PNG": "image/png",
    "PPT": "application/vnd.ms-powerpoint",
    "PPTX": f"{_OFFICE}.presentationml.presentation",
    "PS": "application/postscript",
    "PSD": "image/vnd.adobe.photoshop",
    "RAR": "application/vnd.rar application/x-rar-compressed application/rar",
    "RDF_N_QUADS": "application/n-quads",
    "RDF_N_TRIPLES": "application/n-triples",
    "RDF_TRIG": "application/trig",
    "RDF_TURTLE": "text/turtle",
    "RDF_XML": "application/rdf+xml",
    "RSS": "application/rss+xml",
    "RTF": "application/rtf text/rtf",
    "SGML": "application/sgml text/sgml",
    "SHP": "application/vnd.shp application/x-esri-shape",
    "SPARQLQ": "application/sparql-query",
    "SPARQLQRES": "application/sparql-results+xml",
    "SQL": "application/sql application/x-sql",
    "SVG": "image/svg+xml",
    "TAR": "application/x-tar",
    "TIFF": "image/tiff",
    "TSV": "text/tab-separated-values",
    "TXT": "text/plain",
    "WARC": "application/warc",
    "XHTML": "application/xhtml+xml",
    "XLS": "application/vnd.ms-excel",
    "XLSB": "application/vnd.ms-excel.sheet.binary.macroenabled.12",
    "XLSX": f"{_OFFICE}.spreadsheetml.sheet",
    "XML": "application/xml text/xml",
    "XSLT": "application/xslt+xml",
    "ZIP": "application/zip application/x-zip-compressed",
}
_CODES = {each: code for code, listed in _MEDIA_TYPES.items() for each in listed.split()}
_SUFFIXES = {"xml": "XML", "json": "JSON", "zip": "ZIP", "gzip": "GZIP"}
# Kinds of the types above, and other names for them.
_NARROWER = {"GEOTIFF": "TIFF", "JPG": "JPEG", "PDFA1A": "PDF", "PDFA1B": "PDF", "TURTLE": "RDF_TURTLE"}


def file_type(media_type: str) -> str:
    """Return the file type's URI for a bare media type. Where the list has none: its syntax, text, or binary data."""
    code = _CODES.get(media_type) or _SUFFIXES.get(media_type.rpartition("+")[2])
    return AUTHORITY + (code or ("TXT" if media_type.startswith("text/") else "BIN"))


def media_type_of(text: str | None) -> str | None:
    """Return the media type that a file type stands for, given its URI or a name such as `csv`."""
    code = (text or "").strip().replace("https:", "http:", 1).removeprefix(AUTHORITY).upper().replace("-", "_")
    listed = _MEDIA_TYPES.get(_NARROWER.get(code, code))
    return listed.split()[0] if listed else None
