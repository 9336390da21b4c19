"""Small NRML source models around Blida."""

from zilzal.inputs.model_tables import ModelTables
from zilzal.inputs.source_models.loader import load_ruptures
from zilzal.messages.problems import Problems
from zilzal.study.annual import Annual

BLIDA = (2.8, 36.45, 2.85, 36.5)
LAW = '<truncGutenbergRichterMFD aValue="3" bValue="1" minMag="6.0" maxMag="6.5"/>'
_SIZES = "<magScaleRel>WC1994</magScaleRel><ruptAspectRatio>1.5</ruptAspectRatio>"
_CRUST = "<upperSeismoDepth>2</upperSeismoDepth><lowerSeismoDepth>14</lowerSeismoDepth>"
_MECHANISMS = """
    <nodalPlaneDist>
      <nodalPlane probability="0.7" strike="60" dip="30" rake="90"/>
      <nodalPlane probability="0.3" strike="150" dip="90" rake="0"/>
    </nodalPlaneDist>
    <hypoDepthDist>
      <hypoDepth probability="0.4" depth="3"/><hypoDepth probability="0.6" depth="13"/>
    </hypoDepthDist>"""


def incremental(least, *rates, width=0.5):
    listed = f"<occurRates>{' '.join(map(str, rates))}</occurRates>"
    return f'<incrementalMFD minMag="{least}" binWidth="{width}">{listed}</incrementalMFD>'


def point(at="2.9 36.4", rates=LAW, id="p"):
    place = f"<gml:Point><gml:pos>{at}</gml:pos></gml:Point>"
    return f"""<pointSource id="{id}" name="Spring">
    <pointGeometry>{place}{_CRUST}</pointGeometry>{_SIZES}{rates}{_MECHANISMS}</pointSource>"""


def area(corners="2.7 36.3 3.0 36.3 3.0 36.6 2.85 36.4 2.7 36.6", rates=LAW, id="a"):
    ring = f"<gml:LinearRing><gml:posList>{corners}</gml:posList></gml:LinearRing>"
    outline = f"<gml:Polygon><gml:exterior>{ring}</gml:exterior></gml:Polygon>"
    return f"""<areaSource id="{id}" name="Plain">
    <areaGeometry>{outline}{_CRUST}</areaGeometry>{_SIZES}{rates}{_MECHANISMS}</areaSource>"""


def fault(trace="2.6 36.4 3.05 36.4", rates=LAW, id="f", dip=30):
    line = f"<gml:LineString><gml:posList>{trace}</gml:posList></gml:LineString>"
    return f"""<simpleFaultSource id="{id}" name="Front">
    <simpleFaultGeometry>{line}<dip>{dip}</dip>{_CRUST}</simpleFaultGeometry>
    {_SIZES}{rates}<rake>90</rake></simpleFaultSource>"""


def source_model(*sources, version="0.5"):
    body = "\n".join(sources)
    if version == "0.5":
        body = f'<sourceGroup tectonicRegion="Active Shallow Crust">{body}</sourceGroup>'
    spaces = f'xmlns="http://openquake.org/xmlns/nrml/{version}"'
    spaces += ' xmlns:gml="http://www.opengis.net/gml"'
    return f'<nrml {spaces}><sourceModel name="Invented">{body}</sourceModel></nrml>'


def ruptures_of(folder, text, town=BLIDA, within_km=200, **settings):
    (path := folder / "sources.xml").write_text(text, encoding="utf-8")
    annual = Annual(**settings).model_copy(update={"sources": path})
    return load_ruptures(annual, town, within_km, ModelTables(), Problems())
