"""Status, mode and access, each as a word and a plain sentence."""

from typing import NamedTuple

from app.repository.rule import Access, Mode, Role, Status


class Term(NamedTuple):
    label: str
    sentence: str
    icon: str = "info"
    tone: str = ""


Named = Status | Mode | Access | Role

_TERMS: dict[Named, Term] = {
    Status.ACTIVE: Term("Active", "Files can be added, changed and deleted.", "draft", "good"),
    Status.READ_ONLY: Term("Read-only", "Files can be read, but nobody can change them.", "eye", "accent"),
    Status.ARCHIVED: Term("Archived", "Files are kept and listed, but nobody can open or change them.", "archive"),
    Status.DELETED: Term("Deleted", "It is hidden, and only an administrator can bring it back.", "trash", "bad"),
    Mode.RESTRICTED: Term("Restricted", "Only those it is shared with, and administrators, can see it.", "lock"),
    Mode.METADATA_PUBLISHED: Term(
        "Metadata published",
        "The organisation can see its file names and metadata, but not the content.",
        "eye",
        "accent",
    ),
    Mode.DATA_PUBLISHED: Term(
        "Data published",
        "All in the organisation who may view public data can read its files. Only an administrator can undo this.",
        "open",
        "good",
    ),
    Access.LIST: Term("List", "See names, sizes and metadata, but not the content of files."),
    Access.READ: Term("Read", "Open and download files."),
    Access.WRITE: Term("Write", "Add, change and delete files, and describe them."),
    Access.MANAGE: Term("Manage", "Change files, share the collection, and set its status and mode."),
    Role.MEMBER: Term("Member", "Creates collections, and works in those shared with them or with the workspace."),
    Role.MANAGER: Term("Manager", "Also chooses the members, and manages every collection of the workspace."),
}


def term(value: Named) -> Term:
    return _TERMS[value]
