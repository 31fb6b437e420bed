"""ipbp in the Processing toolbox of QGIS."""

from .plugin import Plugin


def classFactory(_interface: object) -> Plugin:
    """QGIS calls this by its name."""
    return Plugin()
