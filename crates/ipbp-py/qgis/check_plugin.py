"""Tests of the plugin's zip in a QGIS with no screen. `.ci/check-qgis` runs them."""

import json
import os
import random
import subprocess
import sys
import tempfile
import time
import unittest
import zipfile
from pathlib import Path
from unittest import mock

from qgis.core import (
    QgsApplication,
    QgsCoordinateReferenceSystem,
    QgsCoordinateTransform,
    QgsDistanceArea,
    QgsFeature,
    QgsFeatureRequest,
    QgsField,
    QgsGeometry,
    QgsPointXY,
    QgsProcessingAlgRunnerTask,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
    QgsProcessingOutputLayerDefinition,
    QgsProject,
    QgsVectorLayer,
)
from qgis.PyQt.QtCore import QVariant

from qgis import utils

FIXTURES = Path(__file__).resolve().parents[3] / "fixtures"
TOWN, DRUMS, RATES = (
    FIXTURES / "generated/town.geojson",
    FIXTURES / "examples/drums.csv",
    FIXTURES / "examples/digging.csv",
)
ALGORITHM = "ipbp:plancables"
LAYERS = ["PULLS", "JOINTS", "TRENCHES"]
DEGREES = QgsCoordinateReferenceSystem("EPSG:4326")

HOME = tempfile.TemporaryDirectory()
APPLICATION = QgsApplication([], False, HOME.name)
APPLICATION.initQgis()
sys.path.append(f"{QgsApplication.pkgDataPath()}/python/plugins")

import processing  # noqa: E402
from processing.core.Processing import Processing  # noqa: E402


def setUpModule():
    Processing.initialize()
    plugins = f"{HOME.name}/plugins"
    zipfile.ZipFile(os.environ["IPBP_QGIS_ZIP"]).extractall(plugins)
    sys.path.append(plugins)
    utils.plugin_paths = [plugins]
    utils.updateAvailablePlugins()
    assert utils.pluginMetadata("ipbp_qgis", "version")[0].isdigit()
    assert utils.loadPlugin("ipbp_qgis") and utils.startProcessingPlugin("ipbp_qgis")


class Feedback(QgsProcessingFeedback):
    def __init__(self):
        super().__init__()
        self.warnings, self.steps = [], []

    def pushWarning(self, warning):
        self.warnings.append(warning)

    def setProgressText(self, text):
        self.steps.append(text)


def corners():
    """The town's vertices from west to east."""
    lines = [feature["geometry"] for feature in json.loads(TOWN.read_text())["features"]]
    return sorted(
        {tuple(point) for line in lines if line["type"] == "LineString" for point in line["coordinates"]}
    )


def moved(point, system):
    transform = QgsCoordinateTransform(DEGREES, QgsCoordinateReferenceSystem(system), QgsProject.instance())
    return transform.transform(QgsPointXY(*point))


def point_text(point, system="EPSG:4326"):
    point = moved(point, system)
    return f"{point.x()!r},{point.y()!r} [{system}]"


def there_and_back(point, system):
    """The point as it comes out of that system, since a millimetre can choose among equal plans."""
    back = QgsCoordinateTransform(QgsCoordinateReferenceSystem(system), DEGREES, QgsProject.instance())
    point = back.transform(moved(point, system))
    return f"{point.x()!r},{point.y()!r}"


def point_layer(points, system):
    layer = QgsVectorLayer(f"Point?crs={system}&field=address:string&field=to:string", "ends", "memory")
    for name, point in points.items():
        feature = QgsFeature(layer.fields())
        feature.setGeometry(QgsGeometry.fromPointXY(moved(point, system)))
        feature["address"], feature["to"] = name, f"tenant of {len(name)}"
        layer.dataProvider().addFeature(feature)
    return layer


def job(**values):
    outputs = dict.fromkeys([*LAYERS, "REPORT"], "TEMPORARY_OUTPUT")
    return {"LINES": str(TOWN), "START": point_text(corners()[0]), "DRUMS": str(DRUMS), **outputs, **values}


def command(*words):
    line = [
        "ipbp",
        "solve",
        TOWN,
        "--undirected",
        "--length-column",
        "geometry",
        "--stock",
        DRUMS,
        "--quiet",
        *words,
    ]
    return json.loads(subprocess.run([*line, "--format", "json"], check=True, capture_output=True).stdout)


def metres(layer, feature):
    ruler = QgsDistanceArea()
    ruler.setSourceCrs(layer.crs(), QgsProject.instance().transformContext())
    ruler.setEllipsoid("WGS84")
    return ruler.measureLength(feature.geometry())


class PluginTest(unittest.TestCase):
    def assert_shows(self, outputs, plan):
        self.assertEqual((outputs["STATUS"], plan["status"]), ("optimal", "optimal"))
        self.assertAlmostEqual(outputs["COST"], plan["cost"], delta=1)
        pulls = list(outputs["PULLS"].getFeatures())
        self.assertEqual(len({pull["drum"] for pull in pulls}), plan["bin_count"])
        loads = sorted(piece["load"] for drum in plan["bins"] for piece in drum["items"])
        for cut, load in zip(sorted(pull["cut"] for pull in pulls), loads, strict=True):
            self.assertAlmostEqual(cut, load + 0.05, delta=0.06)
        for pull in pulls:
            self.assertAlmostEqual(metres(outputs["PULLS"], pull), pull["length"], delta=0.1)
        joints = list(outputs["JOINTS"].getFeatures())
        self.assertEqual(len(joints), sum(route["joints"] for route in plan["routes"]))
        for joint in joints:
            own = [pull for pull in pulls if pull["route"] == joint["route"]]
            meeting = [pull for pull in own if pull.geometry().distance(joint.geometry()) < 1e-9]
            self.assertEqual(len(meeting), 2)
        trenches = [trench["cost"] for trench in outputs["TRENCHES"].getFeatures()]
        self.assertEqual(len(trenches), len(plan.get("trenches", [])))
        self.assertAlmostEqual(sum(trenches), plan.get("cost_parts", {}).get("ground", 0), delta=1)

    def test_one_cable_with_its_ends_in_other_systems(self):
        start, end, feedback = corners()[0], corners()[-1], Feedback()
        ends = {"START": point_text(start, "EPSG:3857"), "END": point_text(end, "EPSG:3035")}
        workbook = f"{HOME.name}/plan.xlsx"
        values = job(**ends, JOINT_COST=600, ALLOWANCE=2, WORKBOOK=workbook)
        outputs = processing.run(ALGORITHM, values, feedback=feedback)
        ends = ["--from=" + there_and_back(start, "EPSG:3857"), "--to=" + there_and_back(end, "EPSG:3035")]
        self.assert_shows(outputs, command(*ends, "--joint-cost=600", "--allowance=2%"))
        self.assertGreater(outputs["JOINTS"].featureCount(), 0)
        self.assertIn("Drum 1 of", Path(outputs["REPORT"]).read_text())
        self.assertTrue(zipfile.is_zipfile(workbook))
        self.assertTrue(any("away" in warning for warning in feedback.warnings), feedback.warnings)

    def test_a_layer_of_ends_with_ground_rates(self):
        start, points = corners()[0], {"=Mill": corners()[60], "Total": corners()[90]}
        routes = Path(HOME.name, "routes.csv")
        routes.write_text(
            "from_x,from_y,to_x,to_y\n"
            + "".join("{},{},{},{}\n".format(*start, *end) for end in points.values())
        )
        values = job(
            ENDS=point_layer(points, "EPSG:3857"), END_NAME="address", RATES=str(RATES), JOINT_COST=600
        )
        outputs = processing.run(ALGORITHM, values)
        self.assert_shows(outputs, command("--routes", routes, "--arc-rates", RATES, "--joint-cost=600"))
        self.assertEqual({pull["route"] for pull in outputs["PULLS"].getFeatures()}, set(points))
        self.assertGreater(outputs["TRENCHES"].featureCount(), 0)
        self.assertIn("tenant of 5", Path(outputs["REPORT"]).read_text())

    def test_lines_on_a_grid_give_layers_on_that_grid(self):
        grid, request = QgsCoordinateReferenceSystem("EPSG:3857"), QgsFeatureRequest()
        request.setDestinationCrs(grid, QgsProject.instance().transformContext())
        lines = QgsVectorLayer(str(TOWN)).materialize(request)
        for field in ("geom", "load", "fid"):
            lines.addExpressionField("7", QgsField(field, QVariant.Int))
        start, end = corners()[0], corners()[-1]
        outputs = processing.run(ALGORITHM, job(LINES=lines, END=point_text(end), JOINT_COST=600))
        self.assertEqual(outputs["PULLS"].crs().authid(), "EPSG:3857")
        self.assert_shows(
            outputs, command("--from={},{}".format(*start), "--to={},{}".format(*end), "--joint-cost=600")
        )

    def test_loaded_layers_are_styled(self):
        context, feedback = QgsProcessingContext(), Feedback()
        loaded = {
            name: QgsProcessingOutputLayerDefinition("memory:", QgsProject.instance()) for name in LAYERS
        }
        values = job(END=point_text(corners()[-1]), JOINT_COST=600, RATE=50, TIME_LIMIT=1, **loaded)
        algorithm = QgsApplication.processingRegistry().createAlgorithmById(ALGORITHM)
        outputs, _ = algorithm.run(values, context, feedback)
        layers = {name: context.getMapLayer(outputs[name]) for name in LAYERS}
        for layer in layers.values():
            context.layerToLoadOnCompletionDetails(layer.id()).postProcessor().postProcessLayer(
                layer, context, feedback
            )
        drums = {pull["drum"] for pull in layers["PULLS"].getFeatures()}
        self.assertEqual({category.value() for category in layers["PULLS"].renderer().categories()}, drums)
        self.assertTrue(layers["JOINTS"].labelsEnabled())
        self.assertIn("cables", layers["TRENCHES"].renderer().symbol().dataDefinedWidth().asExpression())

    def test_cancel_keeps_the_best_plan_so_far(self):
        points = {
            f"house {nth}": point for nth, point in enumerate(random.Random(1).sample(corners()[1:], 40))
        }
        context, feedback = QgsProcessingContext(), Feedback()
        loaded = {
            name: QgsProcessingOutputLayerDefinition("memory:", QgsProject.instance()) for name in LAYERS
        }
        values = job(
            ENDS=point_layer(points, "EPSG:4326"), JOINT_COST=600, RATES=str(RATES), TIME_LIMIT=1e6, **loaded
        )
        algorithm = QgsApplication.processingRegistry().algorithmById(ALGORITHM)
        task, endings = QgsProcessingAlgRunnerTask(algorithm, values, context, feedback), []
        task.executed.connect(lambda *ending: endings.append(ending))
        QgsApplication.taskManager().addTask(task)
        while not endings:
            if feedback.steps:
                feedback.cancel()
            APPLICATION.processEvents()
            time.sleep(0.01)
        APPLICATION.processEvents()
        self.assertIn("at least", feedback.steps[0])
        (pulls,) = QgsProject.instance().mapLayersByName("Pulls (best so far)")
        self.assertEqual(len({pull["route"] for pull in pulls.getFeatures()}), 40)
        self.assertEqual(pulls.renderer().classAttribute(), "drum")
        QgsProject.instance().clear()

    def test_errors_say_what_to_do(self):
        end = point_text(corners()[-1])
        for values, words in [
            (job(), "either an end or a layer of ends"),
            (job(END=end, DRUM_LENGTH=500), "either a table of drums"),
            (job(END=end, DRUMS=None, DRUM_LENGTH=50), "no plan: "),
            (job(END=end, OPTIONS="--kerf=wide"), "wide"),
            (job(END=end, REPORT=f"{HOME.name}/missing/plan.html"), "folder that exists"),
            (job(ENDS=point_layer({}, "EPSG:4326")), "has no points"),
        ]:
            with self.assertRaisesRegex(QgsProcessingException, words):
                processing.run(ALGORITHM, values)
        with mock.patch("shutil.which", return_value=None):
            with self.assertRaisesRegex(QgsProcessingException, "cargo install"):
                processing.run(ALGORITHM, job(END=end))


if __name__ == "__main__":
    result = unittest.main(exit=False).result
    HOME.cleanup()
    # QGIS can crash as Python frees its objects in no set order.
    os._exit(0 if result.wasSuccessful() else 1)
