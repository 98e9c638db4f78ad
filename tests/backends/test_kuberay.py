import shlex

import jsonschema
import yaml

from formicary.runner.job.job_file import BUNDLED
from tests.support import reference, write

SETTINGS, RAY_JOB = yaml.safe_load_all((BUNDLED / "cluster/rayjob.yaml").read_text())


def strict(schema):
    """Kubernetes drops a field that its schema does not list; here that is an error."""
    if isinstance(schema, dict):
        if schema.get("type") == "object" and "properties" in schema:
            schema.setdefault("additionalProperties", False)
        for inner in schema.values():
            strict(inner)
    return schema


def test_the_manifest_fits_kuberays_schema():
    text = reference("kuberay/ray.io_rayjobs.yaml").read_text()
    versions = yaml.load(text, getattr(yaml, "CSafeLoader", yaml.SafeLoader))["spec"]["versions"]
    (schema,) = (v["schema"]["openAPIV3Schema"] for v in versions if v["name"] == "v1")
    validator = jsonschema.Draft7Validator(strict(schema))
    assert [error.message for error in validator.iter_errors(RAY_JOB)] == []
    assert not validator.is_valid(RAY_JOB | {"spec": RAY_JOB["spec"] | {"entrypiont": ""}})


def test_its_cluster_may_grow():
    cluster = RAY_JOB["spec"]["rayClusterSpec"]
    (group,) = cluster["workerGroupSpecs"]
    assert cluster["enableInTreeAutoscaling"]
    assert group["maxReplicas"] > group["replicas"]


def test_its_entry_point_runs_the_job_that_it_mounts(cli):
    (head,) = RAY_JOB["spec"]["rayClusterSpec"]["headGroupSpec"]["template"]["spec"]["containers"]
    _, verb, path, *_ = shlex.split(RAY_JOB["spec"]["entrypoint"])
    ((name, text),) = SETTINGS["data"].items()
    assert (verb, path) == ("run", f"{head['volumeMounts'][0]['mountPath']}/{name}")
    assert "1,200 runs" in cli("plan", write(name, text)).out
