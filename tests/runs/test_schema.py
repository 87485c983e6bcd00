"""The JSON Schema that editors use."""
import json

import jsonschema
import pytest
import yaml

from run_harness import ROOT


@pytest.fixture
def validator(mhd):
    schema = json.loads(mhd.launch(["--schema"]).wait().out)
    jsonschema.Draft7Validator.check_schema(schema)
    return jsonschema.Draft7Validator(schema)


def test_every_shipped_file_is_valid(validator):
    paths = list((ROOT / "configs").rglob("*.yaml"))
    assert paths
    for path in paths:
        validator.validate(yaml.safe_load(path.read_text()))


def test_mistakes_are_not(validator):
    for mistake in ["{schem: {}}", "{scheme: {riemann: hllc}}", "{scheme: {cfl: 2}}",
                    "{initial: {v: [1, 2]}}", "{grid: {x1: {boundary: [axis, {bse: axis}]}}}"]:
        assert not validator.is_valid(yaml.safe_load(mistake)), mistake
