from app.settings.section import Section


class FederationSettings(Section):
    pass
