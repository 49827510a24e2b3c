from app.settings.section import Section


class IdentifierSettings(Section):
    pass
