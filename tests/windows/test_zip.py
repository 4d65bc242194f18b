# SPDX-License-Identifier: GPL-3.0-or-later
"""What `make windows` packs, under wine."""

import re
import unittest

import numpy as np
from figures import sdr
from wine import MODES, open_wine

AGREEMENT_DB = 50.0  # Only the rounding may differ
WINDOWS_DLLS = {"kernel32", "ntdll", "msvcrt", "user32", "gdi32", "msimg32", "avrt",
                "api-ms-win-core-synch-l1-2-0"}
EXPORTS = {
    "unsing.lv2/unsing.dll": ["lv2_descriptor"],
    "unsing.lv2/unsing_gui.dll": ["lv2ui_descriptor"],
    "unsing.vst3/Contents/x86_64-win/unsing.vst3":
        ["ExitDll", "GetPluginFactory", "InitDll", "ModuleEntry", "ModuleExit"],
}


class Zip(unittest.TestCase):
    @classmethod
    def setUpClass(cls):
        cls.wine = cls.enterClassContext(open_wine())

    def dump(self, option, binary):
        return self.wine.run("x86_64-w64-mingw32-objdump", option, binary)

    def test_binaries_export_their_entries_and_need_only_windows(self):
        for binary, exports in EXPORTS.items():
            headers = self.dump("-p", binary)
            needed = set(re.findall(r"dll name: (.*)\.dll", headers.lower()))
            self.assertTrue({"kernel32"} <= needed <= WINDOWS_DLLS, needed)
            names = headers.split("[Ordinal/Name Pointer] Table")[-1].split("\n\n")[0]
            self.assertEqual(re.findall(r"(?m)^\t\[.* (\w+)$", names), exports)

    def test_no_wide_vector_is_taken_to_be_aligned(self):
        code = self.dump("-d", "unsing.lv2/unsing.dll")
        self.assertTrue("%ymm" in code and "%zmm" in code)
        aligned = re.findall(r"vmov(?:ap|dqa|nt).*", code)
        self.assertEqual([line for line in aligned if re.search(r"\(.*%[yz]|%[yz].*\(", line)], [])

    def test_the_manifest_names_what_is_there(self):
        bundle = self.wine.folder / "unsing.lv2"
        manifest = (bundle / "manifest.ttl").read_text()
        self.assertEqual(set(re.findall(r"<(\w+\.\w+)>", manifest)) | {"manifest.ttl"},
                         {path.name for path in bundle.iterdir()})
        self.assertIn("ui:WindowsUI", manifest)
        self.assertNotIn("X11", manifest + (bundle / "gui.ttl").read_text())

    def test_instances_render_alike_and_as_on_linux(self):
        self.wine.write_song(2)
        routes = [(name, mode, 0) for mode, name in enumerate(MODES)] + [("Short delay", 0, 1)]
        for name, mode, live_delay in routes:
            with self.subTest(name):
                linux = self.wine.render(False, mode, 512, live_delay=live_delay)
                windows = self.wine.render(True, mode, 512, 61, 8192, live_delay=live_delay)
                self.assertEqual(windows.latency, linux.latency)
                for other in windows.samples[1:]:
                    np.testing.assert_array_equal(other, windows.samples[0])
                agreement = min(map(sdr, linux.samples[0], windows.samples[0]))
                print(f"{name} agrees with Linux to {agreement:.0f} dB")
                self.assertGreater(np.abs(linux.samples[0, 2]).max(), 0.01)
                self.assertGreater(agreement, AGREEMENT_DB)

    def test_a_hung_program_is_told_from_an_output_that_is_held_open(self):
        self.assertEqual(self.wine.run("sh", "-c", "sleep 5 & echo ended", seconds=4), "ended\n")
        with self.assertRaisesRegex(AssertionError, "hung: .*\nstarted"):
            self.wine.run("sh", "-c", "echo started; exec sleep 60", seconds=1)

    def test_programs(self):
        self.wine.write_song(2)
        self.wine.render(False, MODES.index("Balanced"), 512)  # For the VST3 to be held against
        for name in ("test_engine", "test_window", "test_screens", "test_vst3"):
            with self.subTest(name):
                self.assertIn("[  PASSED  ]", self.wine.run_program(name))
