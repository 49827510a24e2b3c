from app.settings.section import Section


class FdpSettings(Section):
    pass
