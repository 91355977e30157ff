"""Read a config far enough to know the files that it names."""

from __future__ import annotations

import os
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import yaml
from snakemake.exceptions import WorkflowError

# Every other value may be a path, so a new key needs no change here.
NOT_INPUTS = {"name", "output", "anchor"}
MOST_VALUES = 1_000_000


def parse(text: str, source: object) -> Any:
    """Read YAML with every value as text: a study called 007 or NO keeps its name."""
    try:
        document = yaml.load(text, Loader=yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise WorkflowError(f"{source}: not valid YAML: {error}") from None
    waiting, count = [document], 0
    while waiting:
        value = waiting.pop()
        if isinstance(value, (dict, list)):
            waiting += value.values() if isinstance(value, dict) else value
            count += len(value)
        if count > MOST_VALUES:
            raise WorkflowError(f"{source}: its aliases repeat too many values; remove aliases that repeat other aliases")
    return document


def decode(text: bytes) -> str:
    """Accept the encodings that integrate accepts in a config."""
    try:
        return text.decode("utf-16" if text[:1] in (b"\xfe", b"\xff") else "utf-8")
    except UnicodeDecodeError:
        return text.decode("cp1252", errors="replace")


def read_config(path: Path) -> dict[str, Any]:
    if not path.is_file():
        raise WorkflowError(f"{path}: no such config; paths in configs: start from the working directory")
    config = parse(decode(path.read_bytes()), path)
    studies = config.get("studies") if isinstance(config, dict) else None
    if not isinstance(studies, list) or not all(isinstance(study, dict) and "name" in study for study in studies):
        raise WorkflowError(f"{path}: expected a list of named studies; see what integrate check says")
    return config


def texts(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        value = [item for key, item in value.items() if key not in NOT_INPUTS]
    if isinstance(value, list):
        for item in value:
            yield from texts(item)
    elif isinstance(value, str) and value:
        yield value


def locate(text: str, base: Path) -> str:
    return os.path.join(base, os.path.expanduser(text.replace("\\", "/")))


def stored(path: str) -> str | None:
    """The file or folder at path, or the archive into which it continues."""
    if os.path.exists(path):
        return path
    return next((str(parent) for parent in Path(path).parents if os.path.isfile(parent)), None)


def files_named(value: Any, base: Path) -> set[str]:
    """Every file that is read for the paths in a part of a config."""
    files: set[Path] = set()
    for path in {Path(found) for text in texts(value) if (found := stored(locate(text, base)))}:
        files.update(download(path) if path.is_dir() else [path, *listed_in(path)])
    return {os.path.realpath(file) for file in files if file.is_file()}


def download(folder: Path) -> Iterator[Path]:
    """All that lies where a GDC download keeps its files."""
    for pattern in ("[!.]*", "[!.]*/*", "gdc_download*/*/*"):
        yield from folder.glob(pattern)


def listed_in(sheet: Path) -> Iterator[Path]:
    """The files beside a GDC sample sheet that it lists, packed or not. Any other file lists none."""
    if not sheet.is_file():
        return
    with sheet.open("rb") as stream:
        start = stream.read(64)
        if not re.sub(rb"[^a-z]", b"", start.lower()).startswith(b"fileidfilename"):
            return
        names = {cell.strip(' "').removesuffix(".gz") for cell in re.split(r"[\t,;\r\n]", decode(start + stream.read()))}
    for file in download(sheet.parent):
        if file.name.removesuffix(".gz") in names or file.name.startswith("gdc_download"):
            yield file


def with_real_paths(value: Any, base: Path) -> Any:
    if isinstance(value, dict):
        return {key: item if key in NOT_INPUTS else with_real_paths(item, base) for key, item in value.items()}
    if isinstance(value, list):
        return [with_real_paths(item, base) for item in value]
    if isinstance(value, str) and value and stored(locate(value, base)):
        return os.path.realpath(locate(value, base))
    return value
