from app.settings.section import Section


class HarvestSettings(Section):
    pass
