from app.settings.section import Section


class ViewSettings(Section):
    pass
