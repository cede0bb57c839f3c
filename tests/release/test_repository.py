"""What QGIS's plugin repository does to an upload, done to our zip."""

import json
import subprocess
import sys
from configparser import ConfigParser
from urllib.parse import urlsplit
from zipfile import ZipFile

import pytest

from qgis_harness.launch import build_zip

RESERVED_HOSTS = (".invalid", ".test", ".example", "example.com", "example.org", "localhost")


@pytest.fixture(scope="module")
def upload(tmp_path_factory):
    with ZipFile(build_zip(tmp_path_factory.mktemp("zip"))) as archive:
        archive.extractall(folder := tmp_path_factory.mktemp("upload"))
    return folder


def report_of(folder, *command):
    done = subprocess.run([sys.executable, "-m", *command], cwd=folder, stdout=subprocess.PIPE)
    return json.loads(done.stdout)


def bandits_findings(folder):
    """Of medium severity or more, which is what blocks an upload. No comment can silence one."""
    report = report_of(folder, "bandit", "-r", ".", "-ll", "--ignore-nosec", "-q", "-f", "json")
    assert not report["errors"]
    return ["{filename}:{line_number}: {issue_text}".format(**each) for each in report["results"]]


def secrets_in(folder):
    unsilenced = ("--disable-filter", "detect_secrets.filters.allowlist.is_line_allowlisted")
    report = report_of(folder, "detect_secrets", "scan", "--all-files", "-n", *unsilenced, ".")
    found = (each for file in report["results"].values() for each in file)
    return ["{filename}:{line_number}: {type}".format(**each) for each in found]


def test_both_scans_see_a_fault_that_is_silenced(tmp_path):
    code = 'import pickle\npickle.loads(b"")  # nosec\n'
    (tmp_path / "bad.py").write_text(code + 'password = "hydrant"  # pragma: allowlist secret\n')
    assert len(bandits_findings(tmp_path)) == len(secrets_in(tmp_path)) == 1


def test_bandit_finds_nothing(upload):
    assert bandits_findings(upload) == []


def test_no_secret_is_found(upload):
    assert secrets_in(upload) == []


def test_the_owner_has_given_the_addresses(upload):
    parser = ConfigParser()
    parser.read(upload / "loggerplan" / "metadata.txt", "utf-8")
    metadata = parser["general"]
    if unset := [f"`{key}=`" for key in ("repository", "email") if not metadata[key]]:
        pytest.xfail(f"NOT READY TO UPLOAD: fill in {' and '.join(unset)} in metadata.txt")
    for key in ("repository", "homepage", "tracker"):
        address = urlsplit(metadata[key])
        assert address.scheme in ("http", "https") and address.hostname, key
        assert not address.hostname.endswith(RESERVED_HOSTS), key
    assert "@" in metadata["email"] and not metadata["email"].endswith(RESERVED_HOSTS)
