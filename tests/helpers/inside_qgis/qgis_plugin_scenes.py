"""Run inside QGIS: one sitting with the plugin. test_in_qgis.py judges what each scene saw."""

import hashlib
import json
import os
import shutil
import sys
from contextlib import suppress
from pathlib import Path

from qgis import core, gui
from qgis.PyQt import sip
from qgis.PyQt.QtCore import QCoreApplication, QEvent, QTimer
from qgis.PyQt.QtWidgets import QGroupBox, QLabel, QRadioButton
from qgis.utils import iface
from qgis_probe import colours_drawn
from qgis_user import (
    Feedback,
    Form,
    buttons,
    in_background,
    install,
    memory_layer,
    play,
    project,
    until,
)

TOWN = Path("Étude بليدة").absolute()
OUT = TOWN / "outputs"
layers, form_values = {}, {}


def results():
    """The layers that the plugin added, by name."""
    return {each.name(): each for each in project.mapLayers().values() if str(OUT) in each.source()}


def ours(table):
    (found,) = (layer for layer in results().values() if f"layername={table}" in layer.source())
    return found


def shown():
    return {
        "ids": sorted(layer.id() for layer in results().values()),
        "valid": all(layer.isValid() for layer in results().values()),
        "groups": [group.name() for group in project.layerTreeRoot().findGroups()[0].findGroups()],
        "mdr_pct": {row["id"]: row["mdr_pct"] for row in ours("geounits").getFeatures()},
        "colours": colours_drawn(ours("geounits")),
        "building_colours": sorted(set(colours_drawn(ours("buildings")).values())),
    }


def summary(out=OUT):
    return json.loads((out / "summary.json").read_bytes())["scenarios"]["first"]


def digests():
    """But for the GeoPackage, whose header QGIS changes as it opens it."""
    files = (path for path in OUT.rglob("*") if path.is_file() and ".zilzal" not in path.parts)
    kept = (path for path in files if not path.name.startswith("results.gpkg"))
    return {str(path): hashlib.sha256(path.read_bytes()).hexdigest() for path in kept}


def held_open():
    """Windows could replace none of these."""
    links = (os.path.realpath(path) for path in Path("/proc/self/fd").iterdir())
    return [link for link in links if link.startswith(str(OUT))]


def processes():
    """Those that this QGIS started, and theirs: they alone inherit the mark."""
    found = []
    for path in Path("/proc").glob("[0-9]*/environ"):
        with suppress(OSError):
            if f"SITTING={os.getpid()}\0".encode() in path.read_bytes():
                found.append(path.parent.name)
    return found


def from_memory_layers():
    # As OSGeo4W sets them. Zilzal's Python could not start with the first.
    os.environ.update(PYTHONHOME="/nowhere", PYTHONPATH="/nowhere", SITTING=str(os.getpid()))
    numbers = {"habitants": "integer", "surface": "double"}
    layers["districts"] = memory_layer("secteurs", "Polygon?crs=EPSG:4326", population="integer")
    layers["buildings"] = memory_layer("bati", "Point?crs=EPSG:32631", **numbers)
    form = Form()
    form.choose(GEOUNITS=layers["districts"].id())
    guessed, proposed = form.dialog.createProcessingParameters(), form.labels()
    form.dialog.runButton().click()
    stopped = form.dialog.messageBar().currentItem().text()
    form.pick("Mixte", "Old brick")
    form.pick("Pierre", "Simple stone")
    form.choose(ZONE="rpa2024 II")  # Left behind on another page.
    form.panel.page.earthquake.setCurrentIndex(1)
    form.choose(EARTHQUAKE="boumerdes_2003", EPICENTRE="484000,4045000 [EPSG:32631]")
    form.choose(VS30=450, FLOOR_AREA=None, LANGUAGE="fr", OUTPUT=str(TOWN))
    form_values.update(form.dialog.createProcessingParameters())
    ok, outputs = form.run()
    assert ok, form.log()
    shutil.copytree(TOWN, "as_first_run", ignore=shutil.ignore_patterns("outputs"))
    offered = [buttons(bar) for bar in (form.dialog.messageBar(), iface.messageBar())]
    form.dialog.close()
    again = Form()
    remembered = again.dialog.createProcessingParameters()
    again.dialog.close()
    return {
        "guessed": {name: value for name, value in guessed.items() if value},
        "proposed": proposed,
        "stopped": stopped,
        "outputs": outputs,
        "report": Path(outputs["REPORT"]).read_bytes()[:4].decode(),
        "offered": offered,
        "forgotten": [name for name in form_values if form_values[name] != remembered[name]],
        "summary": summary(),
        **shown(),
    }


def at_intensity(degree, **more):
    return form_values | {"EARTHQUAKE": None, "EPICENTRE": None, "INTENSITY": degree, **more}


def cancelled():
    before, running, held, progress = digests(), [], [], set()

    def cancel_as_it_draws(feedback):
        progress.add(feedback.progress())
        if feedback.progress() > 40 and not feedback.isCanceled():
            running.extend(processes())
            held.extend(held_open())
            feedback.cancel()

    ran = in_background("zilzal:scenario", at_intensity("VI"), cancel_as_it_draws)
    until(lambda: not processes() and all(layer.isValid() for layer in results().values()), 20)
    whole = len(before) > 10 and digests() == before
    seen = {"whole": whole, "running": running, "held": held, "progress": sorted(progress)}
    return ran | shown() | seen


def again_with_results_open():
    """On the main thread, as a script runs it, where QGIS is slowest to close its files."""
    import processing

    plain = core.QgsMarkerSymbol.createSimple({"color": "#123456"})
    ours("buildings").setRenderer(core.QgsSingleSymbolRenderer(plain))
    own = core.QgsVectorLayer(f"{OUT}/results.gpkg|layername=summary", "added by hand")
    raster = core.QgsRasterLayer(str(OUT / "rasters/first_intensity.tif"), "shaking")
    project.addMapLayers([own, raster])
    before, held, feedback, timer = held_open(), [], Feedback(), QTimer()

    def look():
        if feedback.progress() >= 10 and not own.isValid():
            if not held:
                project.write("saved_meanwhile.qgs")
            held.append(held_open())

    timer.timeout.connect(look)
    timer.start(20)
    processing.run("zilzal:scenario", at_intensity("X", MAPS=False), feedback=feedback)
    timer.stop()
    return shown() | {
        "held_before": before,
        "held_last": held[-1],
        "saved": Path("saved_meanwhile.qgs").read_text(encoding="utf-8").count("being-computed<"),
        "own_intensity": next(own.getFeatures())["intensity"],
        "raster_intensity": raster.dataProvider().bandStatistics(1).maximumValue,
        "files": sorted(path.name for path in OUT.iterdir()),
    }


def refused():
    source = layers["buildings"]
    source.startEditing()
    source.changeAttributeValue(7, source.fields().indexOf("habitants"), -3)
    ran = in_background("zilzal:scenario", at_intensity("X", MAPS=False))
    source.rollBack()
    (problems,) = project.mapLayersByName(f"Problems in {TOWN.name}")
    first = next(problems.getFeatures())
    problems.selectByIds([first.id()])
    canvas = iface.mapCanvas()
    place = canvas.mapSettings().layerToMapCoordinates(source, source.getGeometry(7).asPoint())
    return (
        ran
        | shown()
        | {
            "problem": [first[name] for name in ("severity", "row", "value")],
            "off_centre": place.distance(canvas.center()) / canvas.extent().width(),
            "scale": canvas.scale(),
            "offered": buttons(iface.messageBar()),
        }
    )


def selection_and_unsaved_edits():
    """Of a GeoPackage, whose new rows have no key yet. In a model, with every field left empty."""
    options, path = core.QgsVectorFileWriter.SaveVectorOptions(), str(Path("own.gpkg").absolute())
    transforms = project.transformContext()
    core.QgsVectorFileWriter.writeAsVectorFormatV3(layers["buildings"], path, transforms, options)
    layer = project.addMapLayer(core.QgsVectorLayer(path, "own"))
    layer.startEditing()
    layer.changeAttributeValue(1, layer.fields().indexOf("habitants"), 40)
    layer.deleteFeature(2)
    added = core.QgsFeature(layer.fields())
    added.setAttributes(["Autogenerate", "new", "Pierre", 9, 100.0])
    added.setGeometry(core.QgsGeometry.fromWkt("POINT (485000 4035500)"))
    layer.addFeature(added)
    layer.selectByExpression("$id <= 10")
    faults = memory_layer("failles", "LineString?crs=EPSG:4326")
    faults.selectByIds([1, 2])
    selected = core.QgsProcessingFeatureSourceDefinition
    values = {"BUILDINGS": selected(layer.id(), True), "FAULT": selected(faults.id(), True)}
    values |= {"LABELS": ["Mixte", "M5"], "MAPS": False, "OUTPUT": str(Path("part").absolute())}
    step = core.QgsProcessingModelChildAlgorithm("zilzal:scenario")
    step.setChildId("step")
    for name, value in values.items():
        step.addParameterSources(
            name, [core.QgsProcessingModelChildParameterSource.fromStaticValue(value)]
        )
    model = core.QgsProcessingModelAlgorithm("model")
    model.addChildAlgorithm(step)
    ran = in_background(model, {})
    assert ran["ok"], ran
    (found,) = (
        e
        for e in project.mapLayers().values()
        if "part/" in e.source() and "=buildings" in e.source()
    )
    return {
        "residents": {row["id"]: row["residents"] for row in found.getFeatures()},
        "study": Path("part/study.toml").read_text(encoding="utf-8"),
        "still_unsaved": layer.isModified(),
    }


def asked():
    """Half of the buildings are in Dellys and half in Boumerdes, which are of different zones."""
    layer = core.QgsVectorLayer("Point?crs=EPSG:4326&field=etages:integer", "côte", "memory")
    for lon, lat in ((3.91, 36.91), (3.47, 36.76)):
        for number in range(6):
            feature = core.QgsFeature(layer.fields())
            feature.setAttributes([2])
            feature.setGeometry(core.QgsGeometry.fromWkt(f"POINT ({lon + number * 3e-4} {lat})"))
            layer.dataProvider().addFeature(feature)
    project.removeEntry("zilzal", "form")
    form, folder = Form(), Path("asked").absolute()
    form.choose(BUILDINGS=project.addMapLayer(layer).id(), MAPS=False, OUTPUT=str(folder))
    box = form.panel.questions
    seen = {"at_first": box.isVisible(), "unanswered": form.run()[0], "wrote": folder.exists()}
    until(box.isVisible, 20)
    seen["notice"] = form.dialog.messageBar().currentItem().text()
    seen["texts"] = [label.text() for label in box.findChildren(QLabel)]
    readings = {button.text(): button for button in box.findChildren(QRadioButton)}
    seen["checked"] = {name: button.isChecked() for name, button in readings.items()}
    readings["VI"].click()
    assert form.run()[0], form.log()
    seen["kept"] = box.cells()
    form.dialog.close()
    return seen | {"study": (folder / "study.toml").read_text(encoding="utf-8")}


def advanced():
    form = Form()
    box, wrappers = form.dialog.findChild(QGroupBox, "grpAdvanced"), form.panel.wrapper_of
    seen = {
        "below": box.y() > form.panel.page.y(),
        "holds": [name for name in wrappers if box.isAncestorOf(wrappers[name].wrappedWidget())],
    }
    form.dialog.close()
    return seen


def closed_while_guessing():
    import processing

    dialog = processing.createAlgorithmDialog("zilzal:scenario")
    dialog.show()
    tasks = core.QgsApplication.taskManager()
    until(lambda: dialog.mainWidget()._guessing, 60)
    feedback = dialog.mainWidget()._guessing._feedback
    dialog.close()
    # As QGIS's own event loop would, to which a scene does not return.
    QCoreApplication.sendPostedEvents(dialog, QEvent.Type.DeferredDelete)
    until(lambda: not tasks.countActiveTasks(), 60)
    return {"cancelled": feedback.isCanceled()}


def from_the_menu():
    def visible():
        found = iface.mainWindow().findChildren(gui.QgsProcessingAlgorithmDialogBase)
        return [each for each in found if each.isVisible()]

    (menu,) = (each.menu() for each in iface.pluginMenu().actions() if "Zilzal" in each.text())
    before = visible()
    for action in menu.actions():
        if "First hour" not in action.text():  # It waits for a click on the map.
            action.trigger()
    dialogs = [each for each in visible() if each not in before]
    held = sys.modules["zilzal_qgis.window"]._dialogs
    seen = {
        "open": sorted(dialog.algorithm().name() for dialog in dialogs),
        "held": [dialog in held for dialog in dialogs],
    }
    for dialog in dialogs:
        dialog.reject()  # As Escape does.
        QCoreApplication.sendPostedEvents(dialog, QEvent.Type.DeferredDelete)
    return seen | {"deleted": [sip.isdeleted(dialog) for dialog in dialogs]}


def with_the_names_of_qgis_4():
    import processing
    from qgis_4_stand_ins import as_in

    def values(base=object):
        form = Form()
        quake = processing.createAlgorithmDialog("zilzal:quake", {"MAGNITUDE": "6"})
        seen = [dialog.createProcessingParameters() for dialog in (form.dialog, quake)]
        ours = isinstance(form.dialog, base) and isinstance(quake, base)
        form.dialog.close()
        quake.close()
        return {"ours": ours, "values": seen}

    seen = {"3": values()}
    for version in ("4.2", "4.4"):
        with as_in(version) as base:
            seen[version] = values(base)
    return seen


def command_gone():
    from processing.core.ProcessingConfig import ProcessingConfig

    product = sys.modules["zilzal_qgis.installation"].INSTALLATION
    python, product["python"] = product["python"], str(Path("moved/python").absolute())
    gone = in_background("zilzal:run", {"STUDY": str(TOWN / "study.toml")})
    kept = shown()
    other = Path("zilzal").absolute()
    other.write_text(
        f'#!/bin/sh\nPYTHONPATH="{product["python_path"]}" exec "{python}" -m zilzal "$@"'
    )
    other.chmod(0o755)
    ProcessingConfig.setSettingValue("ZILZAL_COMMAND", str(other))
    found = in_background("zilzal:check", {"STUDY": "as_first_run/study.toml"})
    ran = in_background("zilzal:run", {"STUDY": "as_first_run/study.toml", "MAPS": False})
    ProcessingConfig.setSettingValue("ZILZAL_COMMAND", "")
    again = summary(Path(ran["results"]["OUTPUT"]))
    return {"gone": gone, "found": found, "summary": again, **kept}


play(
    install,
    from_memory_layers,
    cancelled,
    again_with_results_open,
    refused,
    selection_and_unsaved_edits,
    asked,
    advanced,
    closed_while_guessing,
    from_the_menu,
    with_the_names_of_qgis_4,
    command_gone,  # Last, as it leaves the plugin without its command.
)
