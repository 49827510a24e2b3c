"""The vocabularies by which a FAIR Data Point links and pages its records."""

from connectors.rdf import Namespace

FDP = Namespace("https://w3id.org/fdp/fdp-o#")
# The namespace of the specification of 2016.
OLD = Namespace("http://rdf.biosemantics.org/ontologies/fdp-o#")
R3D = Namespace("http://www.re3data.org/schema/3-0#")
HYDRA = Namespace("http://www.w3.org/ns/hydra/core#")
