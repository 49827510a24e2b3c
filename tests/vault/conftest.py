import hashlib
from pathlib import Path
from uuid import uuid4

import pytest
from lxml import etree

from tests.support.bags import FILES, make_bag
from tests.support.hubs import ok


@pytest.fixture
def zipped_bag(tmp_path):
    def made(files=FILES, **options):
        return Path(make_bag(tmp_path / f"{uuid4()}.zip", files, **options).path).read_bytes()

    return made


@pytest.fixture
def send():
    """A binary SWORD 2 request. Headers are given in snake case."""

    def sent(person, content, url="/sword2/collection/vault", method="POST", *, kind="BagIt", name="bag.zip", **extra):
        headers = {
            "content-disposition": f"attachment; filename={name}",
            "content-md5": hashlib.md5(content).hexdigest(),
            "packaging": f"http://purl.org/net/sword/package/{kind}",
        }
        headers |= {key.replace("_", "-"): value for key, value in extra.items()}
        return person.request(method, url, content=content, headers=headers)

    return sent


@pytest.fixture
def deposit(send):
    """Returns the receipt's links by relation, and the object's id."""

    def deposited(*arguments, **options):
        receipt = etree.fromstring(ok(send(*arguments, **options), 201).content)
        links = {each.get("rel").rpartition("/")[2]: each.get("href") for each in receipt.iter("{*}link")}
        return links | {"id": links["edit"].rpartition("/")[2]}

    return deposited


@pytest.fixture
def archive_in(zipped_bag):
    """Deposit a bag in a hub of this process. Returns the object's id."""
    from app.preservation.vault import deposits
    from app.preservation.vault.depositors import BOT
    from app.preservation.vault.plans import Change, Packaging, Upload
    from app.preservation.vault.storage import shelves

    def archived(site, files=FILES, *, by=BOT, slug="birds", key=None, in_progress=False, **options):
        with shelves(site).scratch() as scratch:
            (scratch / "part").mkdir()
            (path := scratch / "part/upload").write_bytes(zipped_bag(files, **options))
            change = Change(Upload(path, "bag.zip", Packaging.BAG))
            return deposits.create(site, by, change, in_progress=in_progress, slug=slug, key=key).id

    return archived
