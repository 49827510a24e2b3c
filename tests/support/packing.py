"""Zips and tars of given members. A name that ends in a slash is a folder."""

import io
import tarfile
import zipfile


def zipped(members, *, code_page=None, method=zipfile.ZIP_STORED):
    """With `code_page`, the names are written as Windows writes them."""

    class InCodePage(zipfile.ZipInfo):
        def _encodeFilenameFlags(self):
            return self.filename.encode(code_page), self.flag_bits

    with zipfile.ZipFile(buffer := io.BytesIO(), "w", method) as archive:
        for name, content in members.items():
            if code_page:
                name = InCodePage(name)
                name.create_system = 0
            archive.writestr(name, content)
    return buffer.getvalue()


def tarred(members, compression=""):
    with tarfile.open(fileobj=(buffer := io.BytesIO()), mode=f"w:{compression}") as archive:
        for name, content in members.items():
            member = name if isinstance(name, tarfile.TarInfo) else tarfile.TarInfo(name)
            member.size, member.type = len(content), tarfile.DIRTYPE if member.name.endswith("/") else member.type
            archive.addfile(member, io.BytesIO(content))
    return buffer.getvalue()
