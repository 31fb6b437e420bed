"""What the algorithm's dialog asks for."""

from __future__ import annotations

from qgis.core import (
    QgsProcessing,
    QgsProcessingParameterBoolean,
    QgsProcessingParameterDefinition,
    QgsProcessingParameterFeatureSink,
    QgsProcessingParameterFeatureSource,
    QgsProcessingParameterField,
    QgsProcessingParameterFileDestination,
    QgsProcessingParameterNumber,
    QgsProcessingParameterPoint,
    QgsProcessingParameterString,
)

LINES = QgsProcessing.SourceType.TypeVectorLine
POINTS = QgsProcessing.SourceType.TypeVectorPoint
TABLE = QgsProcessing.SourceType.TypeVector


def _layer(name: str, label: str, kind: int) -> QgsProcessingParameterDefinition:
    return QgsProcessingParameterFeatureSource(name, label, [kind], optional=True)


def _number(name: str, label: str, default: float | None = None) -> QgsProcessingParameterDefinition:
    kind = QgsProcessingParameterNumber.Type.Double
    return QgsProcessingParameterNumber(name, label, kind, default, optional=default is None, minValue=0)


def _advanced(parameter: QgsProcessingParameterDefinition) -> QgsProcessingParameterDefinition:
    parameter.setFlags(parameter.flags() | QgsProcessingParameterDefinition.Flag.FlagAdvanced)
    return parameter


def definitions() -> list[QgsProcessingParameterDefinition]:
    return [
        QgsProcessingParameterFeatureSource("LINES", "Streets, ducts or trays", [LINES]),
        QgsProcessingParameterPoint("START", "Start"),
        QgsProcessingParameterPoint("END", "End", optional=True),
        _layer("ENDS", "Or a layer of ends, with a cable to each", POINTS),
        QgsProcessingParameterField(
            "END_NAME", "Their names", parentLayerParameterName="ENDS", optional=True
        ),
        _layer("DRUMS", "Table of drums: length, price and quantity", TABLE),
        _number("DRUM_LENGTH", "Or the length of every drum (m)"),
        _number("JOINT_COST", "Cost of a joint (not set: no joints)"),
        _number("JOINT_EVERY", "Joints may also lie along a line, every (m)"),
        _number("ALLOWANCE", "Slack (%)", 0),
        _layer("RATES", "Table of ground rates: an attribute of the lines, and its cost a metre", TABLE),
        _number("RATE", "Cost a metre of all other ground"),
        _number("TIME_LIMIT", "Time limit (s)", 10),
        _advanced(
            QgsProcessingParameterBoolean("LEAD_IN", "Add the stretch from each point to its line", False)
        ),
        _advanced(QgsProcessingParameterString("OPTIONS", "More options of ipbp solve", optional=True)),
        QgsProcessingParameterFeatureSink("PULLS", "Pulls", LINES),
        QgsProcessingParameterFeatureSink("JOINTS", "Joints", POINTS),
        QgsProcessingParameterFeatureSink("TRENCHES", "Trenches", LINES),
        QgsProcessingParameterFileDestination("REPORT", "Report", "Page (*.html)"),
        QgsProcessingParameterFileDestination("WORKBOOK", "Workbook", "Excel (*.xlsx)", None, True, False),
    ]
