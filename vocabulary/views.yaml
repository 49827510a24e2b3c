# The views of the example model. To use your own, set VIEWS to its path.

views:
  - name: Site
    title: Sites
    itemName: Site
    types:
      - https://example.org/model#Site
    columns:
      - name: description
        title: Description
        source: http://www.w3.org/2000/01/rdf-schema#comment
        type: Text
      - name: habitat
        title: Habitat
        source: https://example.org/model#habitat
        type: TermSet
        rdfType: https://example.org/model#Habitat
      - name: elevation
        title: Elevation
        source: https://example.org/model#elevation
        type: Number
      - name: protected
        title: Protected
        source: https://example.org/model#protected
        type: Boolean
    join:
      - view: Sample
        on: https://example.org/model#site
        reverse: true
        include: [id, material]
      - view: Resource
        on: https://example.org/model#aboutSite
        reverse: true
        include: [method]

  - name: Sample
    title: Samples
    itemName: Sample
    types:
      - https://example.org/model#Sample
    columns:
      - name: material
        title: Material
        source: https://example.org/model#material
        type: Term
        rdfType: https://example.org/model#Material
      - name: collectedOn
        title: Collected on
        source: https://example.org/model#collectedOn
        type: Date
      - name: mass
        title: Mass
        source: https://example.org/model#mass
        type: Number
      - name: habitat
        title: Habitat of the site
        source: https://example.org/model#site https://example.org/model#habitat
        type: TermSet
        rdfType: https://example.org/model#Habitat
    join:
      - view: Site
        on: https://example.org/model#site
        include: [id, elevation]
      - view: Resource
        on: https://example.org/model#aboutSample
        reverse: true
        include: [id, method]

  - name: Resource
    title: Collections and files
    itemName: Name
    types:
      - https://fairspace.nl/ontology#Collection
      - https://fairspace.nl/ontology#Directory
      - https://fairspace.nl/ontology#File
    columns:
      - name: type
        title: Type
        source: http://www.w3.org/1999/02/22-rdf-syntax-ns#type
        type: Term
      - name: description
        title: Description
        source: http://www.w3.org/2000/01/rdf-schema#comment
        type: Text
      - name: keywords
        title: Keywords
        source: http://www.w3.org/ns/dcat#keyword
        type: Set
      - name: method
        title: Method
        source: https://example.org/model#method
        type: Term
        rdfType: https://example.org/model#Method
      - name: measuredOn
        title: Measured on
        source: https://example.org/model#measuredOn
        type: Date
      - name: temperature
        title: Temperature
        source: https://example.org/model#temperature
        type: Number
      - name: qualityChecked
        title: Quality checked
        source: https://example.org/model#qualityChecked
        type: Boolean
      - name: contentType
        title: Content type
        source: https://fairspace.nl/ontology#contentType
        type: Text
      - name: status
        title: Collection status
        source: https://fairspace.nl/ontology#status
        type: Text
      - name: createdBy
        title: Created by
        source: https://fairspace.nl/ontology#createdBy
        type: Text
      - name: dateCreated
        title: Created
        source: https://fairspace.nl/ontology#dateCreated
        type: Date
      - name: dateModified
        title: Last modified
        source: https://fairspace.nl/ontology#dateModified
        type: Date
    join:
      - view: Site
        on: https://example.org/model#aboutSite
        include: [id, habitat]
      - view: Sample
        on: https://example.org/model#aboutSample
        include: [id, material]
