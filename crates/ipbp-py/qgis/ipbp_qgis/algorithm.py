"""The algorithm: layers in, one run of ipbp solve, layers out."""

from __future__ import annotations

import json
import shlex
import tempfile
from pathlib import Path
from typing import Any

from qgis.core import (
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsProcessingAlgorithm,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputNumber,
    QgsProcessingOutputString,
    QgsProcessingUtils,
    QgsVectorLayer,
)

from . import command, inputs, loading, results
from .parameters import definitions

Values = dict[str, Any]

HELP = """Chooses the cables' routes, their joints and the drums to cut them from, at the least cost. \
With ground rates, cables share trenches, and each is paid for once.

Give one end or a layer of ends. Each is put on the nearest line. Give a table of drums, with lengths in \
metres, or one length. The first column of a table of rates is named after an attribute of the lines.

Layers may be in any reference systems, and the results are in that of the lines. \
Cancel ends the search, and keeps the best plan so far."""

# Each number's option, and the unit that follows its value.
NUMBERS = {
    "DRUM_LENGTH": ("--capacity", "m"),
    "JOINT_COST": ("--joint-cost", ""),
    "JOINT_EVERY": ("--joint-every", "m"),
    "ALLOWANCE": ("--allowance", "%"),
    "RATE": ("--arc-rate", ""),
    "TIME_LIMIT": ("--time-limit", ""),
}
TABLES = {"DRUMS": "--stock", "RATES": "--arc-rates"}
ENDINGS = {"REPORT": ".html", "WORKBOOK": ".xlsx"}
# The cable is as long as its lines, whatever their attributes say.
FIXED_OPTIONS = ["--undirected", "--length-column=geometry", "--load-column=", "--bin-name=drum"]
# One of the user's own options takes the place of the others in its group.
ALTERNATIVES = [{"--stock", "--capacity"}, {"--joint-cost", "--no-joints", "--shared-loads"}]


def _is_given(values: Values, name: str) -> bool:
    return bool(values.get(name)) or values.get(name) == 0


class PlanCables(QgsProcessingAlgorithm):
    def name(self) -> str:
        return "plancables"

    def displayName(self) -> str:
        return "Plan cables"

    def shortHelpString(self) -> str:
        return HELP

    def createInstance(self) -> PlanCables:
        return PlanCables()

    def initAlgorithm(self, _configuration: Values | None = None) -> None:
        for definition in definitions():
            self.addParameter(definition)
        self.addOutput(QgsProcessingOutputString("STATUS", "Optimal, or only feasible"))
        self.addOutput(QgsProcessingOutputNumber("COST", "Cost"))
        self.addOutput(QgsProcessingOutputNumber("LOWER_BOUND", "No plan costs less than"))

    def checkParameterValues(self, values: Values, context: QgsProcessingContext) -> tuple[bool, str]:
        if _is_given(values, "END") == _is_given(values, "ENDS"):
            return False, "Give either an end or a layer of ends."
        if _is_given(values, "DRUMS") == _is_given(values, "DRUM_LENGTH"):
            return False, "Give either a table of drums or the length of every drum."
        if _is_given(values, "JOINT_EVERY") and not _is_given(values, "JOINT_COST"):
            return False, "Joints along a line need the cost of a joint, which may be 0."
        verdict: tuple[bool, str] = super().checkParameterValues(values, context)
        return verdict

    def processAlgorithm(
        self, values: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        program = command.find()
        folder = Path(tempfile.mkdtemp(dir=QgsProcessingUtils.tempFolder()))
        lines = self.parameterAsSource(values, "LINES", context)
        inputs.write_lines(lines, folder / "lines.gpkg", context)
        words = [program, "solve", "lines.gpkg", *self._ends(values, lines.sourceCrs(), folder, context)]
        words += self._options(values, folder, context)
        files = self._files(values, context)
        for path in ("plan.json", "plan.geojson", "plan.csv", "plan.txt", *files.values()):
            words += ["--output", path]
        feedback.pushCommandInfo(shlex.join(words))
        command.run(words, folder, self.parameterAsDouble(values, "TIME_LIMIT", context), feedback)

        feedback.pushInfo((folder / "plan.txt").read_text(encoding="utf-8").partition("\n\n")[0])
        plan = json.loads((folder / "plan.json").read_text(encoding="utf-8"))
        outputs = {"STATUS": plan["status"], "COST": plan["cost"], "LOWER_BOUND": plan["lower_bound"]}
        outputs |= files
        for name, path in files.items():
            feedback.pushInfo(f"{name.capitalize()}: {path}")
        layers = results.layers(folder / "plan.geojson", folder / "plan.csv", lines.sourceCrs())
        # From the ground up, which is the order in which they are drawn.
        for name in ("TRENCHES", "PULLS", "JOINTS"):
            outputs[name] = self._fill(values, name, layers[name], context)
            if context.willLoadLayerOnCompletion(outputs[name]):
                loading.style_when_loaded(name, outputs[name], context)
                if feedback.isCanceled():
                    loading.load_after_cancel(name, layers[name], folder, context)
        return outputs

    def _ends(
        self,
        values: Values,
        system: QgsCoordinateReferenceSystem,
        folder: Path,
        context: QgsProcessingContext,
    ) -> list[str]:
        start = self.parameterAsPoint(values, "START", context, system)
        layer = self.parameterAsSource(values, "ENDS", context)
        if layer is None:
            end = self.parameterAsPoint(values, "END", context, system)
            return [f"--from={start.x()!r},{start.y()!r}", f"--to={end.x()!r},{end.y()!r}"]
        transform = QgsCoordinateTransform(layer.sourceCrs(), system, context.transformContext())
        name_field = self.parameterAsString(values, "END_NAME", context)
        inputs.write_routes(start, layer, name_field, transform, folder / "ends.csv")
        return ["--routes=ends.csv", *inputs.ROUTE_OPTIONS]

    def _files(self, values: Values, context: QgsProcessingContext) -> dict[str, str]:
        files = {}
        for name, ending in ENDINGS.items():
            if path := self.parameterAsFileOutput(values, name, context):
                if Path(path).suffix.lower() != ending:
                    raise QgsProcessingException(f"The {name.lower()}'s file must end in {ending}.")
                files[name] = str(Path(path).absolute())
        return files

    def _options(self, values: Values, folder: Path, context: QgsProcessingContext) -> list[str]:
        words = list(FIXED_OPTIONS)
        for name, (option, unit) in NUMBERS.items():
            if _is_given(values, name):
                words.append(f"{option}={self.parameterAsDouble(values, name, context)!r}{unit}")
        for name, option in TABLES.items():
            if (table := self.parameterAsSource(values, name, context)) is not None:
                inputs.write_table(table, folder / f"{name.lower()}.csv")
                words.append(f"{option}={name.lower()}.csv")
        if self.parameterAsBoolean(values, "LEAD_IN", context):
            words.append("--lead-in")
        if not _is_given(values, "JOINT_COST"):
            words.append("--no-joints")

        more = self._more_options(values, context)
        replaced = {word.partition("=")[0] for word in more}
        if "--oversize" in replaced:
            raise QgsProcessingException(
                "The layers cannot show --oversize. Let joints lie along a line instead."
            )
        replaced = replaced.union(*(group for group in ALTERNATIVES if group & replaced))
        return [word for word in words if word.partition("=")[0] not in replaced] + more

    def _more_options(self, values: Values, context: QgsProcessingContext) -> list[str]:
        words = shlex.shlex(self.parameterAsString(values, "OPTIONS", context), posix=True)
        # A backslash is part of a path on Windows.
        words.whitespace_split, words.escape, words.commenters = True, "", ""
        try:
            return list(words)
        except ValueError as error:
            raise QgsProcessingException(f"More options: {error}") from None

    def _fill(self, values: Values, name: str, layer: QgsVectorLayer, context: QgsProcessingContext) -> str:
        sink, destination = self.parameterAsSink(
            values, name, context, layer.fields(), layer.wkbType(), layer.crs()
        )
        if sink is None or not all(sink.addFeature(feature) for feature in layer.getFeatures()):
            raise QgsProcessingException(self.invalidSinkError(values, name))
        return str(destination)
