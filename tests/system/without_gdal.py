"""For a build with SWME_WITH_GDAL=OFF; not collected by default."""
from support.program import ROOT


def test_formulas_work_and_rasters_are_refused(swme, cases):
    assert swme.run(cases / "paper/R0.1_chi0.1.yaml", time__end=0.1).summary["status"] == "finished"
    avalanche = swme.run(cases / "avalanche.yaml", time__end=0.1)
    assert "will write no maps" in avalanche.stdout and avalanche.summary["affected_area"] > 0
    assert "need GDAL" in swme.refusal(cases / "gully.yaml", bed={"file": str(ROOT / "tests/data/awkward/clean.asc")})
    assert "GDAL" in swme.refusal(cases / "gully.yaml", output__netcdf=True)


def test_ensemble_gives_its_table_alone(swme, cases):
    result = swme.run(cases / "dam-break.yaml", command="ensemble", ensemble={"vary": {"model.order": [0, 1]}})
    assert "will write no maps" in result.stdout and "maps" not in result.summary
    assert len((result.directory / "members.csv").read_text().splitlines()) == 3
