"""The FAIR Data Point: records as RDF documents, the write API behind them, fragments and the index ping."""
