from app.settings.section import Section


class RecoverySettings(Section):
    pass
