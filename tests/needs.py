"""What some tests need from the machine. A missing need skips the test, but fails it in CI."""

import os
import shutil
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent
CORPUS = ROOT.parent / "shared" / "corpus"


def need(present, what):
    if present:
        return
    if os.environ.get("CI"):
        pytest.fail(f"CI must provide {what}")
    pytest.skip(f"needs {what}")


def need_program(name):
    path = shutil.which(name, path=os.environ.get("PATH", "") + ":/usr/sbin")
    need(path, f"the program {name}")
    return path


def need_corpus(folder=""):
    need((CORPUS / folder).is_dir(), "the test data in ../shared/corpus")
    return CORPUS / folder


def need_reference():
    """The reference's example patches, which CI does not have: always a skip when absent."""
    checkout = os.environ.get("CMAJOR_REFERENCE")
    if not checkout:
        pytest.skip("needs CMAJOR_REFERENCE, the path of a cmajor-lang/cmajor checkout")
    return Path(checkout)
