from app.settings.section import Section


class SharingSettings(Section):
    pass
