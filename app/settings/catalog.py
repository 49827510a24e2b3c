from app.settings.section import Section


class CatalogSettings(Section):
    pass
