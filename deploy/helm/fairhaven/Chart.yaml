apiVersion: v2
name: fairhaven
description: A FAIR Data Point and archival integration hub, over your PostgreSQL, S3 and SPARQL store.
type: application
version: 0.1.0
appVersion: 0.1.0
kubeVersion: ">=1.30.0-0"
