"""Run inside QGIS: fills in the plugin's form, and saves a picture of it."""

from qgis.core import QgsVectorLayer
from qgis_user import Form, install, play, project


def picture():
    buildings = project.addMapLayer(QgsVectorLayer("ma_ville/footprints.geojson", "Bâtiments"))
    districts = project.addMapLayer(QgsVectorLayer("ma_ville/districts.geojson", "Quartiers"))
    form = Form()
    form.choose(BUILDINGS=buildings.id(), GEOUNITS=districts.id(), OUTPUT="Zilzal/Ma ville")
    return form.dialog.grab().save("form.png")


play(install, picture)
