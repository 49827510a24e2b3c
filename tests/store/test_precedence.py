import threading

from app.store import precedence as module
from app.store.precedence import Precedence


def test_bulk_work_pauses_until_the_other_is_done_but_never_for_good(monkeypatch):
    monkeypatch.setattr(module, "_LONGEST_PAUSE_SECONDS", 60)
    precedence = Precedence()
    bulk = threading.Thread(target=precedence.give_way)
    with precedence.taken():
        bulk.start()
        bulk.join(0.05)
        assert bulk.is_alive()
    bulk.join(30)
    assert not bulk.is_alive()

    monkeypatch.setattr(module, "_LONGEST_PAUSE_SECONDS", 0.01)
    with (precedence := Precedence()).taken():
        (bulk := threading.Thread(target=precedence.give_way)).start()
        bulk.join(30)
        assert not bulk.is_alive()
