from app.settings.section import Section


class SparqlSettings(Section):
    pass
