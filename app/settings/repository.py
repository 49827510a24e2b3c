from app.settings.section import Section


class RepositorySettings(Section):
    pass
