"""The user's files, as external assets. An edit marks what reads them as unsynced."""

import dagster as dg

from pgdae_pipeline.pipeline import input_files
from pgdae_pipeline.pipeline.dagster_internals import DATA_VERSION_TAG

_DESCRIPTIONS = {
    input_files.STUDY: "data_raw/study.yaml. A change of its comments or layout is no change.",
    input_files.OTHER: "The study's instance files, and whatever else is in data_raw.",
}


def file_key(role: str) -> dg.AssetKey:
    return dg.AssetKey(["files", role])


FILE_SPECS = [
    dg.AssetSpec(
        file_key(role),
        description=_DESCRIPTIONS.get(role, f"The files that hold the table {role}, if any."),
        group_name="files",
    )
    for role in input_files.ROLES
]


def file_versions(digests: input_files.Digests) -> dict[dg.AssetKey, str]:
    return {file_key(role): input_files.digest(files) for role, files in digests.items()}


def unseen_saves(
    dagster: dg.DagsterInstance, digests: input_files.Digests
) -> list[dg.AssetMaterialization]:
    """One for each asset whose files are not as Dagster last saw them."""
    versions = file_versions(digests)
    latest = dagster.get_latest_materialization_events(versions)
    seen = {key: (e.tags or {}).get(DATA_VERSION_TAG) for key, e in latest.items() if e}
    return [
        dg.AssetMaterialization(
            key, metadata={"files": ", ".join(files) or "none"}, tags={DATA_VERSION_TAG: version}
        )
        for (key, version), files in zip(versions.items(), digests.values(), strict=True)
        if seen.get(key) != version
    ]
