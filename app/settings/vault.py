from app.settings.section import Section


class VaultSettings(Section):
    pass
