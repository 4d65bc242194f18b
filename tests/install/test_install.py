# SPDX-License-Identifier: GPL-3.0-or-later
"""Installs Unsing in each way, outside the checkout, and separates a song with the result."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import numpy as np
from harness import BUILD, ROOT, CommandTest, decibels, read, song

# A user's shell knows nothing of the make that runs these tests.
PLAIN = {
    name: value
    for name, value in os.environ.items()
    if name not in "MAKEFLAGS MFLAGS MAKELEVEL BUILD DESTDIR PREFIX XDG_CONFIG_HOME".split()
}
QUICKLY = f"-j{os.cpu_count()}", "CFLAGS=-O1"


class Installing(CommandTest):
    def shell(self, *command, env=None, **options):
        done = subprocess.run(
            command, env=PLAIN | (env or {}), capture_output=True, check=False, **options
        )
        self.assertEqual(
            done.returncode, 0, (done.stdout + done.stderr)[-4000:].decode(errors="replace")
        )
        return done.stdout

    def make_here(self, *arguments, **options):
        return self.shell(
            "make", "-C", ROOT, f"BUILD={os.path.relpath(BUILD, ROOT)}", *arguments, **options
        )

    def package(self, goal, pattern):
        path = ROOT / self.make_here("-s", goal).decode().split("Wrote ")[-1].strip()
        self.assertIn(path.resolve(), BUILD.resolve().glob(pattern))
        return path

    def assert_vocal(self, vocal, truth):
        self.assertGreater(decibels(truth, truth - vocal), 3)

    def check_command(self, prefix):
        mix, truth = song()
        self.write("song.wav", mix)
        self.shell(prefix / "bin/unsing", "song.wav")
        self.assert_stems("song.{}.wav", mix)
        self.assert_vocal(read("song.vocal.wav"), truth)
        self.assertIn(b"--strength", self.shell("man", "-M", prefix / "share/man", "unsing"))

    def check_bundle(self, folder):
        mix, truth = song()
        self.write("song.wav", mix)
        self.shell(
            "lv2apply",
            "-i",
            "song.wav",
            "-o",
            "plugin.wav",
            "-c",
            "render",
            "2",
            "-c",
            "vocal_gain",
            "0",
            "-c",
            "backing_gain",
            "-60",
            "urn:unsing:stereo",
            env={"LV2_PATH": f"{folder}:/usr/lib/lv2"},
        )
        vocal = read("plugin.wav")[:, :2]
        size = 2 * len(truth)
        delay = np.fft.irfft(
            np.fft.rfft(vocal[:, 0], size) * np.fft.rfft(truth[:, 0], size).conj()
        ).argmax()
        self.assert_vocal(vocal[delay:], truth[:-delay])
        self.assertEqual(self.files(folder / "unsing.lv2"), self.files(BUILD / "unsing.lv2"))

    def check_vst3(self, folder):
        self.assertEqual(self.files(folder / "unsing.vst3"), self.files(BUILD / "unsing.vst3"))
        found = self.shell(
            "/usr/lib/ardour7/ardour-vst3-scanner",
            "-f",
            folder / "unsing.vst3",
            env={"LD_LIBRARY_PATH": "/usr/lib/ardour7", "XDG_CACHE_HOME": str(Path.cwd())},
        )
        self.assertIn(b"Found Plugin: Unsing Stereo", found)

    def check_plugins(self, libraries):
        self.check_bundle(libraries / "lv2")
        self.check_vst3(libraries / "vst3")
        self.assertIn(b"unsing_stereo", self.shell("analyseplugin", libraries / "ladspa/unsing.so"))

    def check_library(self, libraries, root=""):
        flags = self.shell(
            "pkg-config",
            "--cflags",
            "--libs",
            "unsing",
            env={
                "PKG_CONFIG_LIBDIR": str(libraries / "pkgconfig"),
                "PKG_CONFIG_SYSROOT_DIR": str(root),
            },
        )
        self.shell(
            "cc",
            "-std=c11",
            "-Wall",
            "-Wextra",
            "-Werror",
            ROOT / "tests/install/client.c",
            *shlex.split(flags.decode()),
            "-o",
            "client",
        )
        mix, truth = (part.mean(1) for part in song())
        vocal = np.frombuffer(
            self.shell(
                "./client",
                input=mix.astype("f4").tobytes(),
                env={"LD_LIBRARY_PATH": str(libraries)},
            ),
            "f4",
        )
        self.assertGreater(len(vocal), len(mix) / 2)
        self.assert_vocal(vocal, truth[: len(vocal)])

    def test_tarball(self):
        self.shell("tar", "xf", self.package("dist", "unsing-*.tar.gz"))
        (sources,) = Path().iterdir()
        self.assertFalse((sources / "build").exists())
        prefix = Path("my programs").absolute()
        self.shell("make", "-C", sources, *QUICKLY, "install", f"PREFIX={prefix}", "LDCONFIG=true")
        shutil.rmtree(sources)  # Nothing that was installed may need them
        self.check_command(prefix)
        self.check_plugins(prefix / "lib")
        self.check_library(prefix / "lib")

    def test_deb(self):
        deb = self.package("deb", "unsing_*_*.deb")
        depends = self.shell("dpkg-deb", "--field", deb, "Depends").decode().strip()
        for library in "libsndfile1", "libfftw3-single3", "libopenblas0", "liblapacke":
            self.assertIn(library, depends)
        self.shell("dpkg-checkbuilddeps", "-d", depends, "/dev/null")

        # A root of its own has no other packages, so the line above checks what it depends on.
        root = Path("root").absolute()
        (root / "var/lib/dpkg").mkdir(parents=True)
        dpkg = (
            "dpkg",
            f"--root={root}",
            "--log=/dev/null",
            "--force-depends",
            "--force-not-root",
            "--force-bad-path",
        )
        self.shell(*dpkg, "--install", deb)
        self.check_command(root / "usr")
        self.check_plugins(root / "usr/lib")
        self.assertTrue((root / "usr/lib/systemd/user/unsing.service").is_file())
        self.assertTrue((root / "usr/share/ardour7/scripts/unsing_stems.lua").is_file())
        self.check_library(next(root.glob("usr/lib/*/libunsing.so")).parent, root)
        self.shell(*dpkg, "--remove", "unsing")
        self.assertEqual(self.files(root / "usr"), set())

    def test_uninstall_removes_all_that_was_staged_and_no_more(self):
        self.write("stage/opt/lib/lv2/other.lv2/sample.wav")
        where = f"DESTDIR={Path('stage').absolute()}", "PREFIX=/opt"
        self.make_here("install", *where, umask=0o077)
        self.assertIn("libdir=/opt/lib\n", Path("stage/opt/lib/pkgconfig/unsing.pc").read_text())
        unit = Path("stage/opt/share/systemd/user/unsing.service").read_text()
        self.assertIn('"LV2_PATH=/opt/lib/lv2"', unit)
        self.assertIn('pipewire -c "/opt/share/unsing/pipewire.conf"', unit)
        for path in Path("stage").rglob("*"):
            self.assertTrue(path.stat().st_mode & 0o004, f"others cannot read {path}")
        self.make_here("uninstall", *where)
        self.assertEqual(self.files("stage"), {"opt/lib/lv2/other.lv2/sample.wav"})

    def test_the_script_goes_where_ardour_looks(self):
        def scripts(folder):
            return {name for name in self.files(folder) if name.endswith(".lua")}

        self.make_here("install", f"DESTDIR={Path('stage').absolute()}")
        self.assertEqual(
            scripts("stage"), {f"usr/share/ardour{n}/scripts/unsing_stems.lua" for n in (7, 8)}
        )
        Path("my home/.config/ardour7").mkdir(parents=True)
        self.make_here("install-user", env={"HOME": str(Path("my home").absolute())})
        self.assertEqual(scripts("my home"), {".config/ardour7/scripts/unsing_stems.lua"})

    def test_install_user(self):
        home = Path("home").absolute()
        self.make_here("install-user", env={"HOME": str(home)})
        self.check_bundle(home / ".lv2")
        self.check_vst3(home / ".vst3")
        self.make_here("uninstall-user", env={"HOME": str(home)})
        self.assertEqual(self.files(home), set())
