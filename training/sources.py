# SPDX-License-Identifier: GPL-3.0-or-later
"""Brings the files of the sources in sources.tsv: Debian packages, and repositories at a commit."""

import csv
import re
import shutil
import zipfile
from collections import defaultdict
from functools import cache
from pathlib import Path

from audio import run
from catalogue import Music


@cache
def manifest() -> dict[str, dict[str, str]]:
    with Path(__file__).with_suffix(".tsv").open(encoding="utf-8") as file:
        return {row["name"]: row for row in csv.DictReader(file, delimiter="\t")}


def downloaded(data: Path, name: str) -> Path:
    """The source's folder. A package is unpacked, not installed. A clone has no files yet."""
    source, folder = manifest()[name], data / "packages" / name
    if not folder.is_dir():
        work = folder.with_name(name + ".partial")
        shutil.rmtree(work, ignore_errors=True)
        work.mkdir(parents=True)
        if source["address"] == "debian":
            run(["apt-get", "download", f"{name}={source['version']}"], work)
            for archive in work.glob("*.deb"):
                run(["dpkg-deb", "--extract", archive, work])
                archive.unlink()
            for archive in list(work.rglob("*.pk3")):
                zipfile.ZipFile(archive).extractall(archive.parent)
        else:
            run(["git", "clone", "--filter=blob:none", "--no-checkout", source["address"], work])
            run(["git", "sparse-checkout", "set", "--no-cone", "!*"], work)
            run(["git", "checkout", source["version"]], work)
        work.rename(folder)
    return folder


def files(folder: Path, pattern: str) -> list[Path]:
    return sorted(path for path in folder.glob(pattern) if path.is_file() and not path.is_symlink())


def tracks(data: Path, music: Music) -> list[tuple[str, Path]]:
    """A package's pieces, with their titles. Frets on Fire has those in its folders' names."""
    return [(path.parent.name if path.stem == "song" else path.stem, path)
            for path in files(downloaded(data, music.package), music.pattern)
            if path.suffix != ".tags"]


def matching(data: Path, name: str, pattern: str) -> dict[Path, tuple[str, ...]]:
    """The source's files whose paths end in a match, each with the groups of its match.

    Of a repository, no other file is downloaded: some hold sound that is not free.
    """
    source, folder = manifest()[name], downloaded(data, name)
    is_package = source["address"] == "debian"
    names = ([str(path.relative_to(folder)) for path in files(folder, "**/*")] if is_package else
             run(["git", "ls-tree", "-rz", "--name-only", "HEAD"], folder).decode().split("\0"))
    found = {folder / name: match.groups() for name in names
             if (match := re.search(f"{pattern}$", f"/{name}"))}
    if missing := [f"/{path.relative_to(folder)}" for path in found if not path.exists()]:
        run(["git", "sparse-checkout", "add", *missing], folder)
    return found


def grouped(data: Path, name: str, pattern: str) -> dict[tuple[str, ...], list[Path]]:
    """The same files, under the groups of their matches."""
    groups = defaultdict(list)
    for path, group in matching(data, name, pattern).items():
        groups[group].append(path)
    return groups
