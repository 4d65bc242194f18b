# SPDX-License-Identifier: GPL-3.0-or-later
"""`make deps`, with stand-ins for the system's tools, so that nothing is installed."""

import shutil
import subprocess
from pathlib import Path

from harness import ROOT, CommandTest

DEBIAN = {
    "dpkg-query": "case $3 in libfftw3-dev | mypy) exit 1 ;; *) echo ok installed ;; esac",
    "apt-get": 'sleep 0.2; echo "apt-get $*" >>"$LOG"',
    "id": "echo 0",
}
USER = {"id": "echo 1000"}
SUDO = {"sudo": 'printf "sudo " >>"$LOG"; "$@"'}


class Deps(CommandTest):
    def make(self, scripts, *goals, status=0):
        """Returns the lines that the stand-ins logged. The goal `later` logs if it saw any."""
        shutil.rmtree("bin", ignore_errors=True)
        Path("bin").mkdir()
        for tool in "make", "env", "sleep", "mkdir", "touch", "cat", "find":
            Path("bin", tool).symlink_to(shutil.which(tool))
        for tool, script in scripts.items():
            Path("bin", tool).write_text(f"#!/bin/sh\n{script}\n")
            Path("bin", tool).chmod(0o755)
        here = Path.cwd()
        Path("log").write_text("")
        Path("later.mk").write_text(
            'SEEN := $(if $(shell cat "$$LOG"),after,before)\n' 'later: ; @echo $(SEEN) >>"$$LOG"\n'
        )
        self.done = subprocess.run(
            [
                "make",
                "-C",
                ROOT,
                "-f",
                "Makefile",
                "-f",
                here / "later.mk",
                f"BUILD={here}/build",
                *goals,
            ],
            env={"PATH": f"{here}/bin", "LOG": f"{here}/log"},
            capture_output=True,
            text=True,
            check=False,
        )
        self.assertEqual(self.done.returncode, status, self.done.stderr)
        return Path("log").read_text().splitlines()

    def test_only_what_is_missing_is_installed(self):
        self.assertRegex(self.make(DEBIAN, "deps")[-1], r"^apt-get install( --\S+)* libfftw3-dev$")
        self.assertRegex(self.make(DEBIAN, "deps-all")[-1], r" libfftw3-dev mypy$")
        self.assertEqual(
            self.make(DEBIAN | {"dpkg-query": "echo install ok installed"}, "deps"), []
        )
        self.assertFalse(Path("build").exists())

    def test_goals_get_only_the_packages_that_they_need(self):
        def wanted(*goals):
            """apt-get fails, so that nothing is built."""
            bare = {"dpkg-query": "exit 1", "apt-get": DEBIAN["apt-get"] + "; exit 100"}
            return set(self.make(DEBIAN | bare, *goals, status=2)[-1].split())

        build, everything = wanted("deps", "all"), wanted("deps")
        self.assertLessEqual({"build-essential", "libfftw3-dev", "lv2-dev"}, build)
        self.assertEqual([name for name in build if "python" in name or name == "ffmpeg"], [])
        self.assertEqual(wanted("deps", "install"), build)
        self.assertEqual(wanted("deps", "demo") - build, {"liblilv-dev", "libcmocka-dev"})
        self.assertIn("python3-torch", everything)
        for goals in ["test"], ["all", "demo", "test"], ["test-lv2"]:
            self.assertEqual(wanted("deps", *goals), everything)
        for goal in "demo", "test-cli", "bench", "reproduce":
            self.assertLess(wanted("deps", goal), everything - {"python3-torch"})
        self.assertLess(everything, wanted("deps-all", "all"))

    def test_the_rules_are_read_again_before_other_goals_even_in_parallel(self):
        for _ in "first", "second":
            log = self.make(DEBIAN, "-j4", "later", "deps")
            self.assertEqual([line.split()[0] for line in log], ["apt-get", "apt-get", "after"])

    def test_a_failed_install_stops_the_other_goals(self):
        self.assertEqual(self.make(DEBIAN | {"apt-get": "exit 100"}, "deps", "later", status=2), [])

    def test_a_dry_run_and_other_goals_install_nothing(self):
        self.assertEqual(self.make(DEBIAN, "-n", "deps", "later"), [])
        self.assertEqual(self.make(DEBIAN, "later"), ["before"])

    def test_a_user_goes_through_sudo_or_is_told_what_to_run(self):
        self.assertRegex(self.make(DEBIAN | USER | SUDO, "deps")[-1], "^sudo apt-get install")
        self.assertEqual(self.make(DEBIAN | USER, "deps", status=2), [])
        self.assertIn("apt-get install libfftw3-dev", self.done.stderr)

    def test_other_systems_get_a_list(self):
        self.assertEqual(self.make({}, "deps"), [])
        self.assertIn("  libsndfile1-dev\n", self.done.stdout)
