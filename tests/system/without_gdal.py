"""For a build with SWME_WITH_GDAL=OFF; not collected by default."""
from conftest import ROOT


def test_formulas_work_and_rasters_are_refused(swme, cases):
    assert swme.run(cases / "sheared-wave.yaml", time__end=0.1).summary["status"] == "finished"
    assert "need GDAL" in swme.refusal(cases / "gully.yaml", bed={"file": str(ROOT / "tests/data/awkward/clean.asc")})
