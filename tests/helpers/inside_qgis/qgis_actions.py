"""Run by the Python that has QGIS: does in an output folder what a user would, and prints JSON.

Usage: qgis_actions.py export|save|reopen|inspect FOLDER
"""

import json
import sys

from qgis import core
from qgis.PyQt.QtGui import QColor

Exporter = core.QgsLayoutExporter


def page(layout, picture):
    settings = Exporter.ImageExportSettings()
    settings.dpi = 70
    assert Exporter(layout).exportToImage(picture, settings) == Exporter.Success
    labels = [item for item in layout.items() if isinstance(item, core.QgsLayoutItemLabel)]
    frame, size = layout.itemById("map"), layout.pageCollection().page(0).pageSize()
    to_degrees = core.QgsCoordinateTransform(frame.crs(), frame.grid().crs(), layout.project())
    shown, bar = to_degrees.transformBoundingBox(frame.extent()), layout.itemById("scale")
    return {
        "texts": {label.id(): label.currentText() for label in labels},
        "size": [size.width(), size.height()],
        "layers": [layer.id() for layer in frame.layers()],
        "legend": layout.itemById("legend").model().rootGroup().findLayerIds(),
        "centre": [shown.center().x(), shown.center().y()],
        "bar_km": bar.unitsPerSegment(),
        "arrow": not layout.itemById("north").isMissingImage(),
    }


def export(folder):
    """Each layout as a PDF, and each of its pages as a picture."""
    project, found = core.QgsProject.instance(), {}
    assert project.read(f"{folder}/project.qgz")
    for layout in project.layoutManager().printLayouts():
        atlas, settings = layout.atlas(), Exporter.PdfExportSettings()
        if not atlas.enabled():
            assert Exporter(layout).exportToPdf(f"{folder}/sheet.pdf", settings) == Exporter.Success
            found["sheet"] = page(layout, f"{folder}/sheet.png")
            continue
        assert Exporter.exportToPdf(atlas, f"{folder}/atlas.pdf", settings)[0] == Exporter.Success
        atlas.beginRender()
        found["atlas"] = []
        for number in range(atlas.count()):
            atlas.seekTo(number)
            found["atlas"].append(page(layout, f"{folder}/atlas_{number}.png"))
        atlas.endRender()
    return found


def save(folder):
    """Save a new layer into the GeoPackage, and then its style."""
    drawn = core.QgsVectorLayer("Point?crs=EPSG:32631&field=name:string", "tents", "memory")
    feature = core.QgsFeature(drawn.fields())
    feature["name"] = "مخيم"
    feature.setGeometry(core.QgsGeometry.fromWkt("POINT (485000 4035000)"))
    drawn.dataProvider().addFeatures([feature])
    writer = core.QgsVectorFileWriter
    options = writer.SaveVectorOptions()
    options.layerName, options.actionOnExistingFile = "tents", writer.CreateOrOverwriteLayer
    path, context = f"{folder}/results.gpkg", core.QgsCoordinateTransformContext()
    assert writer.writeAsVectorFormatV3(drawn, path, context, options)[0] == writer.NoError
    saved = core.QgsVectorLayer(f"{path}|layername=tents")
    saved.renderer().symbol().setColor(QColor("#123456"))
    saved.saveStyleToDatabase("mine", "", True, "")
    return {}


def reopen(folder):
    layer = core.QgsVectorLayer(f"{folder}/results.gpkg|layername=tents")
    around = core.QgsRectangle(484_000, 4_034_000, 486_000, 4_036_000)
    return {
        "names": [feature["name"] for feature in layer.getFeatures(around)],
        "crs": layer.crs().authid(),
        "colour": layer.renderer().symbol().color().name(),
    }


def inspect(folder):
    """Pick the fourth grade of the list for the first building, as a team would."""
    layer = core.QgsVectorLayer(f"{folder}/inspections.gpkg|layername=inspections")
    column = layer.fields().indexOf("grade")
    widget = layer.editorWidgetSetup(column)
    choices = [pair for entry in widget.config()["map"] for pair in entry.items()]
    first = next(layer.getFeatures())
    with core.edit(layer):
        layer.changeAttributeValue(first.id(), column, choices[3][1])
    saved = layer.getFeature(first.id())
    return {
        "widget": widget.type(),
        "choices": choices,
        "id": saved["id"],
        "date": str(saved["date"]),
    }


if __name__ == "__main__":
    application = core.QgsApplication([], False)
    application.initQgis()
    action = {"export": export, "save": save, "reopen": reopen, "inspect": inspect}[sys.argv[1]]
    print(json.dumps(action(sys.argv[2])), flush=True)
    core.QgsProject.instance().clear()
    application.exitQgis()
