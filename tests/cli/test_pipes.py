# SPDX-License-Identifier: GPL-3.0-or-later
"""Standard input and output, named pipes and devices."""

import os
import select
import stat
import subprocess
from pathlib import Path

from harness import TIMEOUT, UNSING, CommandTest, clip, ffmpeg, noise, read, wav_bytes, with_sizes


class Input(CommandTest):
    def test_wav_with_no_length_in_its_header(self):
        wav = wav_bytes(clip(), "PCM_16")
        Path("in.wav").write_bytes(wav)
        expected = self.stems("in.wav")[0]
        sox = subprocess.run(
            "sox in.wav -t raw - | sox -V1 -t s16 -r 48k -c 2 - -t wav -",
            shell=True,
            check=True,
            stdout=subprocess.PIPE,
        ).stdout
        for maker, content in {
            "ffmpeg": ffmpeg("-i in.wav -f wav -"),
            "ffmpeg RF64": ffmpeg("-i in.wav -rf64 always -f wav -"),
            "sox": sox,
            "arecord": with_sizes(wav, 0x80000024, 0x80000000),
            "zeros": with_sizes(wav, 0, 0),
            "a crashed recorder": with_sizes(wav, 36, 0),
        }.items():
            with self.subTest(maker):
                self.assert_close(self.stems("-", input=content)[0], expected, 0)
                Path("saved.wav").write_bytes(content)
                self.assert_close(self.stems("saved.wav")[0], expected, 0)

    def test_other_formats_with_no_length_in_their_headers(self):
        mix = self.write("in.wav", subtype="PCM_16")
        raw = ffmpeg("-i in.wav -f s16le -")
        sox = "sox -V1 -t s16 -r 48k -c 2 - -t aiff -".split()
        contents = [ffmpeg(f"-i in.wav -f {name} -") for name in ("aiff", "caf", "w64", "flac")]
        contents.append(subprocess.run(sox, input=raw, check=True, stdout=subprocess.PIPE).stdout)
        for content in contents:
            self.assert_close(self.through("-", input=content), mix, 0)

    def test_a_stated_length_is_believed(self):
        wav = wav_bytes(clip())
        self.assert_close(sum(self.stems("-", input=wav + b"LIST\4\0\0\0INFO")), clip())
        self.assert_close(sum(self.stems("-", input=wav[:-803], warns="truncated")), clip()[:-101])

    def test_other_formats_can_be_piped_and_leave_no_copy(self):
        env = os.environ | {"TMPDIR": os.getcwd()}
        for container, subtype in (
            ("FLAC", "PCM_16"),
            ("CAF", "PCM_24"),
            ("RF64", "FLOAT"),
            ("WAV", "MS_ADPCM"),
        ):
            with self.subTest(container):
                content = wav_bytes(clip(1), subtype, container=container)
                self.assert_close(sum(self.stems("-", input=content, env=env)), read(content))
                self.assertEqual(self.files(), {"v.wav", "b.wav"})
        self.refuses(
            "cannot keep a copy in /nowhere", "-", input=content, env=env | {"TMPDIR": "/nowhere"}
        )

    def test_16_bit_samples_are_not_held_back_to_be_searched_for_another_codec(self):
        Path("in.wav").write_bytes(with_sizes(wav_bytes(noise(2**18), "PCM_16"), 0, 0))
        pipeline = "sh", "-c", 'cat in.wav - | "$0" - --backing - --mode=live', UNSING
        with subprocess.Popen(pipeline, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as run:
            answered = select.select([run.stdout], [], [], TIMEOUT)[0]  # While the pipe is open
            run.communicate()
        self.assertTrue(answered)

    def test_outputs_are_named_stdin(self):
        self.unsing("-", input=wav_bytes(clip()))
        self.assert_stems("stdin.{}.wav", clip())


class Output(CommandTest):
    def test_one_stem_goes_to_standard_output_as_wav(self):
        for subtype in "PCM_U8", "PCM_16", "PCM_24", "FLOAT", "ULAW":
            with self.subTest(subtype):
                self.write("in.w64", subtype=subtype, container="W64")
                piped = self.unsing("in.w64", "--backing", "-")
                self.assertEqual(int.from_bytes(piped[4:8], "little"), len(piped) - 8)
                self.assertEqual(self.files() - {"b.wav"}, {"in.w64"})
                self.unsing("in.w64", "--backing", "b.wav")
                self.assert_close(read(piped), read("b.wav"), 0)

    def test_an_unknown_length_is_filled_in_where_it_can_be(self):
        endless = with_sizes(wav_bytes(clip()), 2**32 - 1, 2**32 - 1)
        piped = self.unsing("-", "--vocal", "-", "--backing", "b.wav", input=endless)
        self.assertEqual(piped[4:8], b"\xff" * 4)
        self.assert_close(read(piped) + read("b.wav"), clip())
        for mode, expected in ("wb", with_sizes(piped, len(piped) - 8, clip().size * 4)), (
            "ab",
            piped,
        ):
            with open(mode, mode) as file:
                self.unsing("-", "--vocal", "/dev/stdout", input=endless, stdout=file)
            self.assertEqual(Path(mode).read_bytes(), expected)

    def test_devices_and_named_pipes_are_written_and_not_replaced(self):
        self.write("in.wav")
        os.mkfifo("fifo")
        with subprocess.Popen([UNSING, "in.wav", "--vocal", "fifo", "--backing", "b.wav"]) as run:
            vocal = read(Path("fifo").read_bytes())
        self.assertEqual(run.returncode, 0)
        self.assert_close(vocal + read("b.wav"), clip())
        self.assertTrue(stat.S_ISFIFO(os.stat("fifo").st_mode))
        self.unsing("in.wav", "--vocal", "/dev/null", "--backing", "/dev/null")
        self.assertTrue(stat.S_ISCHR(os.stat("/dev/null").st_mode))

    def test_sox_recognises_the_stream(self):
        self.write("in.wav", subtype="PCM_16")
        with subprocess.Popen(["sox", "-", "heard.wav"], stdin=subprocess.PIPE) as sox:
            self.unsing("in.wav", "--vocal", "-", "--backing", "b.wav", stdout=sox.stdin)
        self.assert_close(read("heard.wav") + read("b.wav"), read("in.wav"), 2**-15)

    def test_both_stems_cannot_share_standard_output(self):
        self.write("in.wav")
        self.refuses("same place", "in.wav", "--vocal", "-", "--backing", "/dev/stdout")

    def test_a_reader_that_has_gone_is_a_failure(self):
        self.write("in.wav")
        reader, writer = os.pipe()
        os.close(reader)
        self.addCleanup(os.close, writer)
        self.refuses(
            "standard output: .*Broken pipe",
            "in.wav",
            "--vocal",
            "-",
            "--backing",
            "b.wav",
            stdout=writer,
        )
