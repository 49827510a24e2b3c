from app.settings.section import Section


class PageSettings(Section):
    pass
