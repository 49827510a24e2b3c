from app.settings.section import Section


class LimitSettings(Section):
    pass
