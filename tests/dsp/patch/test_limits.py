"""Past each limit comes a refusal, in far less memory and time than the input would have needed."""

import json
import os
import resource
import subprocess
import sys

import numpy as np
import pytest
import soundfile

MEMORY_BYTES, CPU_SECONDS = 512 * 2**20, 20
SOURCE = "processor P {{ output stream float out; external float[] x {}; void main() {{ advance(); }} }}"


def cap():
    resource.setrlimit(resource.RLIMIT_AS, (MEMORY_BYTES, MEMORY_BYTES))
    resource.setrlimit(resource.RLIMIT_CPU, (CPU_SECONDS, CPU_SECONDS))


@pytest.mark.parametrize(
    ("source", "annotation", "value", "refusal"),
    [
        ("huge.cmajor", "", "[]", "larger than the limit of 32 MB"),
        ("p.cmajor", "", "[" * 10**6, "nested more than 100 deep"),
        ("p.cmajor", "[[ sine, rate: 1, frequency: 1, frames: 2000000000 ]]", "null", "at most 100,000,000"),
        ("p.cmajor", "[[ resample: 10000000 ]]", '"a.wav"', "too long: the limit is 134,217,728 samples"),
        ("p.cmajor", "[[ resample: 0.001 ]]", '"a.wav"', "by 256 times at most"),
    ],
    ids=["source", "nesting", "waveform", "audio", "downsampling"],
)
def test_refusals(tmp_path, source, annotation, value, refusal):
    (tmp_path / "p.cmajor").write_text(SOURCE.format(annotation))
    with (tmp_path / "huge.cmajor").open("wb") as huge:
        huge.truncate(4 * MEMORY_BYTES)
    soundfile.write(tmp_path / "a.wav", np.zeros(1000), 10)
    manifest = {"CmajorVersion": 1, "ID": "a.b.c", "version": "1", "name": "P", "source": source}
    text = json.dumps(manifest | {"externals": {"P::x": "VALUE"}}).replace('"VALUE"', value)
    (tmp_path / "p.cmajorpatch").write_text(text)
    finished = subprocess.run(
        [sys.executable, "-m", "cmaj.tui.cli", "check", tmp_path],
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        preexec_fn=cap,
        capture_output=True,
        text=True,
    )
    assert finished.returncode == 1 and refusal in finished.stderr and len(finished.stderr) < 2000
