from datetime import timedelta

import pytest

from app.accounts.user import User
from app.errors import NotFound, TooLarge
from app.preservation.vault import deposits
from app.preservation.vault.depositors import BOT
from app.preservation.vault.storage import shelves
from app.preservation.vault.tables import VaultDraft

DEPOSITOR = User(id="depositor", username="depositor", name="Example Depositor")
LARGE = {"large.bin": bytes(40_000)}


def test_versions_and_drafts_count_towards_an_accounts_quota(site, archive_in, monkeypatch):
    monkeypatch.setattr(site.settings, "vault_quota", 100_000)
    archive_in(site, LARGE, by=DEPOSITOR, slug="first")
    draft = archive_in(site, LARGE, by=DEPOSITOR, slug="draft", in_progress=True)

    for in_progress in (True, False):
        with pytest.raises(TooLarge, match="may keep 100000 bytes"):
            archive_in(site, LARGE, by=DEPOSITOR, slug="third", in_progress=in_progress)

    deposits.delete(site, DEPOSITOR, draft)
    archive_in(site, LARGE, by=DEPOSITOR, slug="third")
    archive_in(site, {"larger.bin": bytes(200_000)})


def test_a_forgotten_draft_is_discarded(site, archive_in):
    forgotten, recent = (archive_in(site, slug=slug, in_progress=True) for slug in ("forgotten", "recent"))
    with site.write(None) as tx:
        tx.get(VaultDraft, forgotten).modified_at = tx.now - timedelta(days=31)

    deposits.expire_drafts(site, deposits.ExpireDrafts())

    with pytest.raises(NotFound):
        deposits.find(site, BOT, forgotten)
    assert deposits.find(site, BOT, recent).plan
    assert shelves(site).drafts.folders(shelves(site).drafts_prefix) == [recent]
