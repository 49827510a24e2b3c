"""An instrument with every part of PIDINST."""

from tests.support.hubs import ok, unique

SONDE = {
    "name": "Harbour sonde <A & B>",
    "owners": [
        {
            "ownerName": "Example Institute",
            "ownerContact": "desk@example.org",
            "ownerIdentifier": {"ownerIdentifier": "https://ror.org/04pp8hn57", "ownerIdentifierType": "ROR"},
        }
    ],
    "manufacturers": [{"manufacturerName": "Example Instruments"}],
    "model": {
        "modelName": "CTD 9",
        "modelIdentifier": {"modelIdentifier": "https://example.org/ctd9", "modelIdentifierType": "URL"},
    },
    "description": "Measures the water column at the harbour mouth.",
    "instrumentTypes": [{"instrumentTypeName": "CTD sonde"}],
    "measuredVariables": ["Salinity", "Température"],
    "dates": [{"date": "2021-04-01", "dateType": "Commissioned"}],
    "relatedIdentifiers": [
        {"relatedIdentifier": "10.5555/manual", "relatedIdentifierType": "DOI", "relationType": "IsDescribedBy"}
    ],
    "alternateIdentifiers": [{"alternateIdentifier": "SN-0042", "alternateIdentifierType": "SerialNumber"}],
}


def register(person, **fields):
    made = ok(person.post("/api/instruments/", json=SONDE | {"name": unique("Sonde ")} | fields), 201).json()
    return made | {"api": f"/api/instruments/{made['id']}"}
