# SPDX-License-Identifier: GPL-3.0-or-later
"""What the tests of the command share: a folder for each test, a song, and ways to run things."""

import atexit
import functools
import io
import json
import os
import re
import shutil
import subprocess
import tempfile
import unittest
from pathlib import Path

import numpy as np
import soundfile as sf

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("UNSING_BUILD", ROOT / "build"))
UNSING = str(BUILD / "unsing")
RATE = 48000
TIMEOUT = 300  # Seconds before a run counts as hung
FORMATS = "wav rf64 w64 aiff caf au flac ogg opus mp3 m4a".split()
# Puts much into the vocal, whether or not a synthetic sound is taken for a voice.
GREEDY = "--target", "foreground", "--strength", "100", "--sparsity", "0.3"

os.environ["LSAN_OPTIONS"] = f"suppressions={ROOT}/tests/cli/leaks.supp:print_suppressions=0"
STATE = tempfile.TemporaryDirectory(prefix="unsing-state-")
atexit.register(STATE.cleanup)
os.environ["XDG_STATE_HOME"] = STATE.name
OLD_FILE_SYSTEM = os.environ | {
    "LD_PRELOAD": str(BUILD / "tests/old-file-system.so"),
    "ASAN_OPTIONS": "verify_asan_link_order=0",
}


def libavformat():
    """The major and minor version that the command runs with: (59, 27) is FFmpeg 5.1's."""
    linked = subprocess.run(["ldd", UNSING], check=True, capture_output=True, text=True).stdout
    name = Path(re.search(r"libavformat\S* => (\S+)", linked)[1]).resolve().name
    return tuple(map(int, name.split(".")[2:4]))


def read(file):
    return sf.read(io.BytesIO(file) if isinstance(file, bytes) else file, always_2d=True)[0]


@functools.cache
def song(seconds=4, rate=RATE):
    """The synthetic song's mix and its true vocal."""
    with tempfile.TemporaryDirectory() as folder:
        subprocess.run(
            [BUILD / "tests/write-song", f"{folder}/s", str(seconds), str(rate)],
            check=True,
            stdout=subprocess.DEVNULL,
        )
        return read(f"{folder}/s.mix.wav"), read(f"{folder}/s.vocal.wav")


def clip(seconds=0.5):
    """The part of the song where the singer is loudest, at a level that cannot clip."""
    mix, vocal = song()
    frames = int(seconds * RATE)
    start = max(
        range(0, len(mix) - frames, RATE // 4), key=lambda at: np.sum(vocal[at:at + frames] ** 2)
    )
    return mix[start:start + frames] * 0.5 / np.abs(mix).max()


def noise(frames, channels=2, seed=1):
    """Dull noise, which any codec keeps in step and in which no stretch is like another."""
    white = np.random.default_rng(seed).standard_normal((frames + 15, channels))
    return np.lib.stride_tricks.sliding_window_view(white, 16, axis=0).mean(2) * 0.4


def lag(samples, reference):
    """How many frames later `reference` is found in `samples`."""
    size = len(samples) + len(reference)
    spectra = [np.fft.rfft(each[:, 0], size) for each in (samples, reference)]
    best = int(np.fft.irfft(spectra[0] * spectra[1].conj(), size).argmax())
    return best if best < len(samples) else best - size


def decibels(signal, other):
    return 10 * np.log10((np.sum(signal**2) + 1e-30) / (np.sum(other**2) + 1e-30))


def wav_bytes(samples, subtype="FLOAT", rate=RATE, container="WAV"):
    file = io.BytesIO()
    sf.write(file, samples, rate, subtype, format=container)
    return file.getvalue()


def with_sizes(wav, riff, data):
    """A WAV file with other sizes in its header."""
    at = wav.index(b"data") + 4
    return (
        wav[:4]
        + riff.to_bytes(4, "little")
        + wav[8:at]
        + data.to_bytes(4, "little")
        + wav[at + 4:]
    )


def ffmpeg(*arguments):
    """Runs ffmpeg and returns its output. Each string is split at spaces."""
    words = " ".join(arguments).split()
    done = subprocess.run(
        ["ffmpeg", "-v", "error", "-nostdin", *words], capture_output=True, check=False
    )
    assert done.returncode == 0, done.stderr
    return done.stdout


def heard(path, channels=2):
    """A file as ffmpeg decodes it."""
    return np.frombuffer(ffmpeg(f"-i {path} -map 0:a -f f32le -"), "<f4").reshape(-1, channels)


def probe(path):
    """What ffprobe makes of a file: its streams, and all its tags by lower-case name."""
    found = json.loads(
        subprocess.run(
            ["ffprobe", "-v", "error", "-of", "json", "-show_format", "-show_streams", path],
            check=True,
            stdout=subprocess.PIPE,
        ).stdout
    )
    tags = found["streams"][0].get("tags", {}) | found["format"].get("tags", {})
    return found["streams"], {name.lower(): value for name, value in tags.items()}


class CommandTest(unittest.TestCase):
    """Runs in an empty folder, which is its working directory."""

    def setUp(self):
        folder = tempfile.mkdtemp(prefix="unsing-test-")
        self.addCleanup(shutil.rmtree, folder)
        self.addCleanup(os.chdir, os.getcwd())
        os.chdir(folder)

    def write(self, name, samples=None, subtype="FLOAT", rate=RATE, container="WAV"):
        """Writes audio, by default the clip, and returns it as it reads back."""
        content = wav_bytes(clip() if samples is None else samples, subtype, rate, container)
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_bytes(content)
        return read(content)

    def files(self, folder="."):
        """All files below the folder, hidden ones too."""
        return {str(p.relative_to(folder)) for p in Path(folder).rglob("*") if not p.is_dir()}

    def set_attribute(self, path, name, value):
        try:
            os.setxattr(path, name, value)
        except OSError as error:
            self.skipTest(f"the temporary folder cannot hold {name}: {error}")

    def run_command(self, *arguments, **options):
        if "input" not in options:
            options.setdefault("stdin", subprocess.DEVNULL)
        options.setdefault("stdout", subprocess.PIPE)
        options.setdefault("timeout", TIMEOUT)
        done = subprocess.run([UNSING, *arguments], stderr=subprocess.PIPE, check=False, **options)
        done.stderr = done.stderr.decode(errors="replace")
        if "built without the encoder libvorbis" in done.stderr:
            self.skipTest("this FFmpeg has no libvorbis")
        return done

    def unsing(self, *arguments, warns=None, **options):
        """Expects success, and silence or else the one warning. Returns standard output."""
        done = self.run_command(*arguments, **options)
        self.assertEqual(done.returncode, 0, done.stderr)
        self.assertRegex(
            done.stderr, rf"\Aunsing: .*warning: .*{warns}.*\n\Z" if warns else r"\A\Z"
        )
        return done.stdout

    def refuses(self, message, *arguments, status=1, **options):
        """Expects one line that names the cause, and no new file."""
        before = self.files()
        done = self.run_command(*arguments, **options)
        self.assertRegex(done.stderr, rf"\Aunsing: .*{message}.*\n\Z")
        self.assertEqual(done.returncode, status)
        self.assertEqual(self.files(), before)

    def stems(self, name, *arguments, **options):
        """The vocal and the backing of a file, as floats."""
        self.unsing(
            name,
            "--vocal",
            "v.wav",
            "--backing",
            "b.wav",
            "--depth",
            "float",
            *arguments,
            **options,
        )
        return read("v.wav"), read("b.wav")

    def through(self, name, **options):
        """A file's sound as the command reads it: the backing with all the vocal mixed back."""
        arguments = "--backing", "through.wav", "--depth", "float", "--vocal-gain", "0"
        self.unsing(name, *arguments, "--mode", "live", **options)
        return read("through.wav")

    def assert_close(self, actual, expected, tolerance=1e-6):
        self.assertEqual(actual.shape, expected.shape)
        self.assertLessEqual(np.abs(actual - expected).max(), tolerance)

    def assert_stems(self, pattern, mix, tolerance=1e-6):
        """The files named by `pattern` sum to the mix."""
        self.assert_close(
            read(pattern.format("vocal")) + read(pattern.format("backing")), mix, tolerance
        )
