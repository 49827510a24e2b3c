"""DataCite 4.6's controlled lists, what 4.7 adds, and matching other vocabularies to them."""

import re
from collections.abc import Iterable

from connectors.formats.values.text import line

_SEPARATORS = re.compile(r"[\s_-]+")


def _key(text: str) -> str:
    return _SEPARATORS.sub("", text).lower()


class Terms:
    """A controlled list that is matched without regard to case and spacing."""

    def __init__(self, words: str, *phrases: str) -> None:
        self.values = frozenset([*words.split(), *phrases])
        self._by_key = {_key(each): each for each in self.values}

    def find(self, text: str | None) -> str | None:
        if not text or text in self.values:
            return text or None
        return self._by_key.get(_key(text))

    def plus(self, words: str) -> "Terms":
        return Terms(words, *self.values)

    def without(self, words: str) -> "Terms":
        return Terms("", *(self.values - set(words.split())))


RESOURCE_TYPES = Terms(
    "Audiovisual Award Book BookChapter Collection ComputationalNotebook ConferencePaper ConferenceProceeding "
    "DataPaper Dataset Dissertation Event Image Instrument InteractiveResource Journal JournalArticle Model "
    "OutputManagementPlan PeerReview PhysicalObject Preprint Project Report Service Software Sound Standard "
    "StudyRegistration Text Workflow Other"
)
CONTRIBUTOR_TYPES = Terms(
    "ContactPerson DataCollector DataCurator DataManager Distributor Editor HostingInstitution Other Producer "
    "ProjectLeader ProjectManager ProjectMember RegistrationAgency RegistrationAuthority RelatedPerson ResearchGroup "
    "RightsHolder Researcher Sponsor Supervisor Translator WorkPackageLeader"
)
DATE_TYPES = Terms(
    "Accepted Available Collected Copyrighted Coverage Created Issued Other Submitted Updated Valid Withdrawn"
)
RELATION_TYPES = Terms(
    "IsCitedBy Cites IsSupplementTo IsSupplementedBy IsContinuedBy Continues IsNewVersionOf IsPreviousVersionOf "
    "IsPartOf HasPart IsPublishedIn IsReferencedBy References IsDocumentedBy Documents IsCompiledBy Compiles "
    "IsVariantFormOf IsOriginalFormOf IsIdenticalTo HasMetadata IsMetadataFor Reviews IsReviewedBy IsDerivedFrom "
    "IsSourceOf Describes IsDescribedBy HasVersion IsVersionOf Requires IsRequiredBy Obsoletes IsObsoletedBy "
    "Collects IsCollectedBy HasTranslation IsTranslationOf"
)
IDENTIFIER_TYPES = Terms(
    "ARK arXiv bibcode CSTR DOI EAN13 EISSN Handle IGSN ISBN ISSN ISTC LISSN LSID PMID PURL RRID UPC URL URN w3id"
)
FUNDER_IDENTIFIER_TYPES = Terms("ISNI GRID ROR Other", "Crossref Funder ID")
DESCRIPTION_TYPES = Terms("Abstract Methods SeriesInformation TableOfContents TechnicalInfo Other")
TITLE_TYPES = Terms("AlternativeTitle Subtitle TranslatedTitle Other")
NAME_TYPES = Terms("Personal Organizational")
NUMBER_TYPES = Terms("Article Chapter Report Other")
RESOURCE_TYPES_4_7 = RESOURCE_TYPES.plus("Poster Presentation")
RELATION_TYPES_4_7 = RELATION_TYPES.plus("Other")
IDENTIFIER_TYPES_4_7 = IDENTIFIER_TYPES.plus("RAiD SWHID")

# Other vocabularies' words for a general type: DCMI, COAR, info:eu-repo, DINI, ISO 19115, schema.org, CSL, BibTeX.
_SYNONYMS = {
    "Dataset": "c_ddb1 data researchdata datasets database nongeographicdataset datafeed",
    "Software": "c_5ce6 softwaresourcecode softwareapplication sourcecode",
    "Image": "c_c513 c_ecc8 stillimage imageobject photograph figure graphic",
    "Audiovisual": "c_12ce c_8a7e movingimage video videoobject film motionpicture",
    "Sound": "c_18cc audio audioobject song",
    "Text": "c_18cf document manuscript",
    "JournalArticle": "c_6501 c_2df8fbb1 article scholarlyarticle articlejournal",
    "Book": "c_2f33 monograph",
    "BookChapter": "c_3248 bookpart chapter inbook incollection",
    "ConferencePaper": "c_5794 c_c94f conferenceobject inproceedings paperconference",
    "ConferenceProceeding": "c_f744 proceedings",
    "Dissertation": "c_46ec c_db06 c_bdcc thesis doctoralthesis masterthesis mastersthesis bachelorthesis phdthesis",
    "Report": "c_93fc techreport technicalreport",
    "Preprint": "c_816b",
    "Workflow": "c_393c",
    "Collection": "series datacatalog datasetseries",
    "Other": "c_1843",
}
_GENERAL_TYPES = {_key(word): general for general, words in _SYNONYMS.items() for word in words.split()}
_VOCABULARY_PREFIX = re.compile(r"(?:https?://\S*[/#]|info:\S*/|[a-z-]+:)", re.I)


def spelled(text: str | None, terms: Terms) -> str | None:
    """The list's spelling if the value is on it, else the value as it is."""
    return terms.find(text) or terms.find(text := line(text)) or text


def general_type(texts: Iterable[str]) -> str | None:
    """The resourceTypeGeneral that free texts and URIs stand for. Text and Other yield to anything more telling."""
    found = []
    for text in texts:
        prefix = _VOCABULARY_PREFIX.match(text := text.strip())
        word = text[prefix.end() :] if prefix else text
        if general := RESOURCE_TYPES.find(word) or _GENERAL_TYPES.get(_key(word)):
            found.append(general)
    return min(found, key=lambda general: {"Text": 1, "Other": 2}.get(general, 0), default=None)


def specific_type(texts: Iterable[str]) -> str | None:
    """The first type text that is words for people and says more than a general type."""
    stripped = (text.strip() for text in texts)
    return next((t for t in stripped if t and not _VOCABULARY_PREFIX.match(t) and not RESOURCE_TYPES.find(t)), None)


def as_words(term: str) -> str:
    """IsSupplementTo gives "Is supplement to"."""
    return re.sub("(?<=[a-z])(?=[A-Z])", " ", term).capitalize()
