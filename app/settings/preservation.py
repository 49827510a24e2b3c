from app.settings.section import Section


class PreservationSettings(Section):
    pass
