# SPDX-License-Identifier: GPL-3.0-or-later
"""Nothing is overwritten by accident, and outputs appear whole or not at all."""

import os
import resource
import signal
import struct
import subprocess
from pathlib import Path

from harness import FORMATS, OLD_FILE_SYSTEM, TIMEOUT, UNSING, CommandTest, clip, read, song
from harness import wav_bytes, with_sizes

# The owner and user 4000 may read and write, and the group may not. The mask makes the mode 660.
ACCESS = "system.posix_acl_access"
ACL = struct.pack("<I" + "HHi" * 5, 2, 1, 6, -1, 2, 6, 4000, 4, 0, -1, 16, 6, -1, 32, 0, -1)


class Overwriting(CommandTest):
    def setUp(self):
        super().setUp()
        self.mix = self.write("in.wav")

    def test_an_input_is_never_overwritten(self):
        os.link("in.wav", "hard.wav")
        os.symlink("in.wav", "in.vocal.wav")
        os.symlink(".", "here")
        for name in "in.wav", "./here/in.wav", "hard.wav", "in.vocal.wav":
            self.refuses("is an input", "in.wav", "--force", "--backing", name)
        self.refuses("is an input", "in.wav", "--force")
        self.refuses("is an input", "in.wav", "--only", "backing", "--plot=in.wav")
        with open("in.wav", "rb") as file:
            self.refuses("is an input", "-", "--vocal", "in.wav", stdin=file)
        with open("in.wav", "ab") as file:
            self.refuses("is an input", "in.wav", "--vocal", "-", stdout=file)
        self.assert_close(read("in.wav"), self.mix, 0)

    def test_other_files_need_force_or_their_name(self):
        named = "--vocal", "in.vocal.wav", "--backing", "in.backing.wav"
        for options, warning in (["--force"], None), (named, "kept as kept-1-in.backing.wav"):
            Path("in.backing.wav").write_text("mine")
            self.refuses("already exists; --force", "in.wav")
            self.assertEqual(Path("in.backing.wav").read_text(), "mine")
            self.unsing("in.wav", *options, warns=warning)
            self.assert_stems("in.{}.wav", self.mix)
        self.assertEqual(len(self.files()), 4)

    def test_a_named_file_is_kept_unless_it_is_as_unsing_wrote_it(self):
        self.write("in.wav", clip(0.05))
        outputs = [("--backing", f"b.{each}") for each in (*FORMATS, "mkv")]
        for folder, env in ("new", None), ("old", OLD_FILE_SYSTEM):
            Path(folder).mkdir()
            for option, name in *outputs, ("--vocal", "v.wav"), ("--plot", "p.png"):
                with self.subTest(name, folder=folder):
                    path = Path(folder, name)
                    arguments = "in.wav", "--vocal=/dev/null", option, path
                    path.write_text("mine")
                    self.unsing(*arguments, env=env, warns=f"kept as {folder}/kept-1-{name}")
                    self.unsing(*arguments, "--strength=70", env=env)
                    edited, written = path.read_bytes()[:-1] + b"?", path.stat()
                    path.write_bytes(edited)
                    os.utime(path, ns=(written.st_atime_ns, written.st_mtime_ns))
                    self.unsing(*arguments, env=env, warns=f"kept as {folder}/kept-2-{name}")
                    kept = [each.read_bytes() for each in sorted(Path(folder).glob(f"*-{name}"))]
                    self.assertEqual(kept, [b"mine", edited])

    def test_a_file_behind_a_link_or_with_the_longest_name_is_kept(self):
        Path("store").mkdir()
        Path("store/song.wav").write_text("linked")
        os.symlink("store/song.wav", "v.wav")
        os.symlink("nowhere", "store/kept-1-song.wav")
        self.unsing("in.wav", "--vocal", "v.wav", warns="kept as store/kept-2-song.wav")
        self.assertEqual(Path("store/kept-2-song.wav").read_text(), "linked")
        self.assertEqual(read("store/song.wav").shape, self.mix.shape)
        longest = Path("é" * 125 + "x.wav")
        longest.write_text("long")
        self.unsing("in.wav", "--vocal", longest, warns="kept as kept-1-é+x.wav")
        self.assertEqual([each.read_text() for each in Path().glob("kept-*")], ["long"])

    def test_the_kept_name_may_be_the_next_output(self):
        Path("v.wav").write_text("mine")
        done = self.run_command("in.wav", "--vocal", "v.wav", "--backing", "kept-1-v.wav")
        self.assertIn(b"mine", [Path(name).read_bytes() for name in self.files()])
        self.assert_close(read("v.wav") + read("kept-1-v.wav"), self.mix)
        self.assertRegex(done.stderr, "kept as kept-1-kept-1-v.wav")

    def test_two_outputs_cannot_be_one_file(self):
        os.symlink("v.wav", "link.wav")
        for other in "v.wav", "./v.wav", "link.wav":
            self.refuses("same place", "in.wav", "--vocal", "v.wav", "--backing", other)

    def test_a_link_is_written_through_and_permissions_stay(self):
        Path("store").mkdir()
        Path("store/v.wav").touch(0o600)
        os.symlink("store/v.wav", "v.wav")
        self.unsing("in.wav", "--vocal", "v.wav", "--backing", "b.wav", umask=0o027)
        self.assertTrue(Path("v.wav").is_symlink())
        self.assert_close(read("store/v.wav") + read("b.wav"), self.mix)
        self.assertEqual(
            [os.stat(name).st_mode & 0o777 for name in ("v.wav", "b.wav")], [0o600, 0o640]
        )

    def test_a_replaced_file_hands_on_its_owners_and_attributes(self):
        owners = (4321, 1234) if os.getuid() == 0 else (os.getuid(), max(os.getgroups()))
        Path("v.wav").touch()
        os.chown("v.wav", *owners)
        self.set_attribute("v.wav", "user.xdg.comment", b"take 2")
        self.set_attribute("v.wav", ACCESS, ACL)
        self.unsing("in.wav", "--vocal", "v.wav")
        status = os.stat("v.wav")
        self.assertEqual((status.st_uid, status.st_gid, status.st_mode & 0o777), (*owners, 0o660))
        self.assertEqual(os.getxattr("v.wav", "user.xdg.comment"), b"take 2")
        self.assertEqual(os.getxattr("v.wav", ACCESS), ACL)

    def test_a_replaced_file_gives_nobody_more_rights(self):
        for name in "listed.wav", "plain.wav":
            Path(name).touch(0o640)
        self.set_attribute("listed.wav", ACCESS, ACL)
        self.unsing("in.wav", "--vocal", "listed.wav", env=OLD_FILE_SYSTEM)  # It loses the list
        self.assertEqual(os.stat("listed.wav").st_mode & 0o777, 0o600)
        self.set_attribute(".", "system.posix_acl_default", ACL)
        self.unsing("in.wav", "--vocal", "plain.wav")
        self.assertNotIn(ACCESS, os.listxattr("plain.wav"))

    def test_a_place_that_cannot_be_written(self):
        os.symlink("loop", "loop")
        for name, message in {
            "missing/b.wav": "No such file",
            ".": "Is a directory",
            "loop": "symbolic links",
            "x" * 300: "too long",
        }.items():
            self.refuses(message, "in.wav", "--vocal", "v.wav", "--backing", name)
        self.refuses("cannot make the folder", "in.wav", "-o", "in.wav")


class WholeOrNothing(CommandTest):
    def start_stalled(self, env=None, *arguments, **options):
        """Starts a run on a pipe, and returns once it is writing and waits for more."""
        run = subprocess.Popen(
            [UNSING, "-", "--plot", *arguments],
            stdin=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=env,
            **options,
        )
        self.enterContext(run)
        run.stdin.write(with_sizes(wav_bytes(song()[0]), 0, 0))
        run.stdin.flush()
        return run

    def test_a_full_disk_leaves_nothing_and_spares_the_old_file(self):
        self.write("in.wav", clip(1))
        for extension in "wav", "flac", "ogg", "mp3":
            name = f"v.{extension}"
            self.unsing("in.wav", "--vocal", name)
            old = Path(name).read_bytes()
            for room, env in (len(old) // 2, None), (len(old) - 1, OLD_FILE_SYSTEM):
                with self.subTest(extension=extension, room=room):
                    self.refuses(
                        f"{name}: cannot write",
                        "in.wav",
                        "--vocal",
                        name,
                        env=env,
                        preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (room, room)),
                    )
                    self.assertEqual(Path(name).read_bytes(), old)
        self.refuses("No space left", "in.wav", "--vocal", "new.wav", "--backing", "/dev/full")
        self.refuses("No space left", "in.wav", "--plot=/dev/full")

    def test_a_signal_leaves_nothing(self):
        cases = [(None, signal.SIGINT), (None, signal.SIGKILL)]
        cases += [
            (OLD_FILE_SYSTEM, number) for number in (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)
        ]
        for env, number in cases:
            with self.subTest(number=number, old=bool(env)):
                # A background job inherits SIGINT ignored, and the command would respect that.
                run = self.start_stalled(
                    env,
                    preexec_fn=lambda: [
                        signal.signal(each, signal.SIG_DFL)
                        for each in (signal.SIGINT, signal.SIGHUP)
                    ],
                )
                self.assertFalse([name for name in self.files() if not name.startswith(".")])
                if env:
                    self.assertEqual(len(self.files()), 3)
                run.send_signal(number)
                self.assertEqual(run.wait(TIMEOUT), -number)
                self.assertEqual(self.files(), set())

    def test_hidden_files_become_the_outputs(self):
        self.unsing("-", input=wav_bytes(clip()), env=OLD_FILE_SYSTEM)
        self.assertEqual(self.files(), {"stdin.vocal.wav", "stdin.backing.wav"})
        self.assert_stems("stdin.{}.wav", clip())

    def test_a_file_that_appears_meanwhile_is_spared(self):
        run = self.start_stalled()
        Path("stdin.backing.wav").write_text("mine")
        self.assertIn(b"File exists", run.communicate(timeout=TIMEOUT)[1])
        self.assertEqual(run.returncode, 1)
        self.assertEqual(self.files(), {"stdin.backing.wav"})
        self.assertEqual(Path("stdin.backing.wav").read_text(), "mine")

    def test_a_kept_file_gets_its_name_back_if_a_later_output_fails(self):
        Path("v.wav").write_text("mine")
        run = self.start_stalled(OLD_FILE_SYSTEM, "--vocal", "v.wav")
        Path("stdin.plot.png").write_text("mine too")
        self.assertIn(b"File exists", run.communicate(timeout=TIMEOUT)[1])
        found = {name: Path(name).read_text() for name in self.files()}
        self.assertEqual(found, {"v.wav": "mine", "stdin.plot.png": "mine too"})

    def test_a_closed_standard_error_does_not_end_up_in_an_output(self):
        Path("in.wav").write_bytes(wav_bytes(clip())[:-8])
        self.unsing("in.wav", preexec_fn=lambda: os.closerange(0, 3))
        self.assert_stems("in.{}.wav", clip()[:-1])

    def test_memory_does_not_grow_with_the_length(self):
        def peak_kib(seconds):
            env = os.environ | {"ASAN_OPTIONS": "quarantine_size_mb=0"}  # It hoards what is freed
            command = [UNSING, "-", "--vocal", "/dev/null"]
            run = self.enterContext(subprocess.Popen(command, stdin=subprocess.PIPE, env=env))
            run.stdin.write(with_sizes(wav_bytes(clip()), 0, 0) + bytes(seconds * 384000))
            run.stdin.flush()
            status = Path(f"/proc/{run.pid}/status").read_text()
            return int(status.split("VmHWM:")[1].split()[0])

        self.assertLess(peak_kib(44) - peak_kib(4), 4096)  # 15 MB more input
