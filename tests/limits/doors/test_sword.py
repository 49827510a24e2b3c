"""The limits of a deposit in the vault, and of the preservation policy."""

import io
import zipfile

import pytest

from tests.limits.edges import KIB, MIB, Edges, check, padded
from tests.limits.lowered import VAULT_BYTES, VAULT_FILES, VAULT_QUOTA, VAULT_UPLOADS
from tests.support.hubs import ok, unique
from tests.support.packing import tarred

VAULT = "/sword2/collection/vault"
ENTRY = '<entry xmlns="http://www.w3.org/2005/Atom"><title>A</title></entry>'
edges = Edges()


def deposit(person, content, packaging, *, to=VAULT, in_progress=False):
    headers = {
        "Content-Disposition": f"attachment; filename={unique('f')}",
        "Packaging": f"http://purl.org/net/sword/package/{packaging}",
        "In-Progress": str(in_progress).lower(),
    }
    return person.post(to, content=content, headers=headers)


def zipped(sizes):
    """`sizes` are by path."""
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for path, size in sizes.items():
            archive.writestr(path, bytes(size))
    return content.getvalue()


def package_of(count):
    return zipped({unique("f"): 1 for _ in range(count)})


@edges.at("SWORD", "A deposit", VAULT_BYTES, 413)
def deposited_bytes(at, size):
    return deposit(at.me, bytes(size), "Binary")


@edges.at("SWORD", "A deposit", VAULT_BYTES, 413)
def unpacked_bytes(at, size):
    return deposit(at.me, zipped({"a": size}), "SimpleZip")


@edges.at("SWORD", "A deposit", VAULT_BYTES, 413)
def bytes_unpacked_from_a_tar(at, size):
    return deposit(at.me, tarred({"a": bytes(size)}, "gz"), "SimpleZip")


@edges.at("SWORD", "All of one account", VAULT_QUOTA, 413)
def deposits_of_an_account(at, size):
    user = at.hub.new_user()
    ok(deposit(user, bytes(100), "Binary", in_progress=True))
    return deposit(user, bytes(size - 100), "Binary", in_progress=True)


@edges.at("SWORD", "Its files", VAULT_FILES)
def files_of_a_package(at, count):
    return deposit(at.me, package_of(count), "SimpleZip")


@edges.at("SWORD", "Its files", VAULT_FILES)
def files_of_a_tar(at, count):
    return deposit(at.me, tarred({unique("f"): b"1" for _ in range(count)}, "gz"), "SimpleZip")


@edges.at("SWORD", "Its files", VAULT_FILES, 413)
def files_of_two_packages(at, count):
    begun = ok(deposit(at.me, package_of(2), "SimpleZip", in_progress=True)).headers["location"]
    return deposit(at.me, package_of(count - 2), "SimpleZip", to=begun)


@edges.at("SWORD", "Its uploads", VAULT_UPLOADS, 413)
def uploads_of_a_deposit(at, count):
    begun = ok(deposit(at.me, b"x", "Binary", in_progress=True)).headers["location"]
    return [deposit(at.me, b"x", "Binary", to=begun, in_progress=True) for _ in range(count - 1)][-1]


@edges.at("SWORD", "Its uploads", MIB, 413)
def metadata_of_a_deposit(at, size):
    headers = {"Content-Type": "application/atom+xml;type=entry", "In-Progress": "true"}
    return at.me.post(VAULT, content=padded(ENTRY, size), headers=headers)


def multipart(at, entry, header="X: x"):
    content = (
        f"--b\r\nContent-Disposition: attachment; name=atom\r\n{header}\r\n\r\n{entry}\r\n"
        "--b\r\nContent-Disposition: attachment; name=payload; filename=a\r\n\r\nx\r\n--b--\r\n"
    )
    headers = {"Content-Type": "multipart/related; boundary=b", "In-Progress": "true"}
    return at.me.post(VAULT, content=content, headers=headers)


@edges.tries("SWORD", "Its uploads", MIB)
def test_metadata_in_a_part(hasty):
    ok(multipart(hasty, ENTRY.ljust(MIB)))
    ok(multipart(hasty, ENTRY.ljust(MIB + 1)), 413)


@edges.at("SWORD", "Headers of a part", 16 * KIB)
def header_of_a_part(at, size):
    return multipart(at, ENTRY, "X: ".ljust(size, "x"))


@edges.at("SWORD", "Headers of a part", 8)
def headers_of_a_part(at, count):
    return multipart(at, ENTRY, "\r\n".join(f"X-{n}: x" for n in range(count - 1)))


@edges.at("SWORD", "A path in a package", 2000, saying="too long")
def path_in_a_package(at, size):
    return deposit(at.me, zipped({("d" * 99 + "/") * 19 + "f" * (size - 1900): 1, "other": 1}), "SimpleZip")


@edges.at("SWORD", "A path in a package", 255, saying="too long")
def name_in_a_package(at, size):
    return deposit(at.me, zipped({"f" * size: 1}), "SimpleZip")


def promise(at, **given):
    return at.me.put("/api/preservation/site-policy/promises", json={"promises": {"retention": given}})


@edges.at("Preservation policy", "A promise", 5000)
def text_of_a_promise(at, size):
    return promise(at, text="x" * size)


@edges.at("Preservation policy", "A promise", 200)
def who_answers_for_a_promise(at, size):
    return promise(at, text="Ten years.", responsible="x" * size)


@pytest.mark.parametrize("edge", edges)
def test_at_the_limit_and_one_past_it(at, edge):
    check(edge, at)
