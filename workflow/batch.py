"""Turn the settings of a batch into studies to prepare and analyses to run."""

from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml
from snakemake.exceptions import WorkflowError

DEFAULTS: dict[str, Any] = {
    "configs": [],
    "seeds": 1,
    "variants": {},
    "out": "batch",
    "cache": None,
    "integrate": "integrate",
    "threads": 1,
    "mem_mb": 2000,
    "minutes": 60,
}


@dataclass
class Job:
    """The arguments of one command, the files that it reads and the studies that it needs."""

    arguments: list[str]
    files: list[str]
    studies: list[str]


class Batch:
    """The jobs that the settings ask for."""

    def __init__(self, given: dict[str, Any]) -> None:
        for key in given.keys() - DEFAULTS.keys():
            raise WorkflowError(f"unknown setting {key!r}; the settings are {', '.join(DEFAULTS)}")
        settings = {**DEFAULTS, **given}
        self.out = os.path.abspath(os.path.expanduser(str(settings["out"])))
        self.cache = os.path.abspath(os.path.expanduser(settings["cache"] or f"{self.out}/cache"))
        self.program = find_program(settings["integrate"])
        self.seeds = list_seeds(settings["seeds"])
        self.threads, self.mem_mb, self.minutes = (whole(key, settings[key]) for key in ("threads", "mem_mb", "minutes"))
        self.studies: dict[str, Job] = {}
        self.analyses: dict[str, Job] = {}
        variants = settings["variants"] or {"": []}
        if not isinstance(variants, dict):
            raise WorkflowError("variants: give each a name, as in {auto: [impute.method=auto]}")
        for name, path in name_configs(settings["configs"]).items():
            self._add_config(name, path, variants)

    def folder(self, analysis: str, seed: int | str) -> str:
        return f"{self.out}/runs/{analysis}/seed-{seed}"

    def folders(self) -> list[str]:
        return [self.folder(analysis, seed) for analysis in self.analyses for seed in self.seeds]

    def _add_config(self, name: str, path: Path, variants: dict[str, Any]) -> None:
        config = read_config(path)
        studies = [self._add_study(path, study) for study in config["studies"]]
        for variant, overrides in variants.items():
            arguments, named = [str(path)], [config]
            for override in map(str, as_list(overrides)):
                arguments += ["--set", override]
                named.append(parse(override.partition("=")[2], f"variant {variant}"))
            files = [str(path), *files_named(named, path.parent)]
            key = f"{name}/{plain(variant)}" if variant != "" else name
            if key in self.analyses:
                raise WorkflowError(f"two variants would share the folder {key}; rename one")
            self.analyses[key] = Job(arguments, files, studies)

    def _add_study(self, config: Path, study: dict[str, Any]) -> str:
        """Key a study by what is read and how, so that configs which agree on it share one job."""
        base = config.parent
        read = {key: value for key, value in study.items() if key != "holdout"}
        identity = json.dumps(with_real_paths(read, base), sort_keys=True)
        key = f"{plain(study['name'])}-{hashlib.sha256(identity.encode()).hexdigest()[:12]}"
        files = files_named(read, base) + files_in_folders(study.get("assays"), base)
        self.studies.setdefault(key, Job([str(config), f"--study={study['name']}"], files, []))
        return key


def find_program(name: str) -> str:
    found = shutil.which(os.path.expanduser(name))
    if found is None:
        raise WorkflowError(f"cannot find the program {name!r}; put it on the PATH, or set integrate: to its path")
    return os.path.abspath(found)


def whole(key: str, value: Any, least: int = 1) -> int:
    if not str(value).isdecimal() or int(value) < least:
        raise WorkflowError(f"{key}: {value!r} is not a whole number of at least {least}")
    return int(value)


def list_seeds(seeds: Any) -> list[int]:
    if isinstance(seeds, list) and seeds:
        return sorted({whole("seeds", seed, least=0) for seed in seeds})
    return list(range(1, whole("seeds", seeds) + 1))


def as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [] if value in (None, "") else [value]


def plain(name: Any) -> str:
    """A name that is safe in a path, a wildcard and a scheduler's command line."""
    return re.sub(r"[^\w.+-]|^\.", "_", str(name))


def name_configs(configs: Any) -> dict[str, Path]:
    """Name each config as told, else for its file, or for its folder if the file is config.yaml."""
    pairs = configs.items() if isinstance(configs, dict) else [(None, path) for path in as_list(configs)]
    named: dict[str, Path] = {}
    for given, written in pairs:
        path = Path(os.path.abspath(os.path.expanduser(str(written))))
        name = plain(given or (path.parent.name if path.stem == "config" else path.stem))
        if name in named:
            raise WorkflowError(f"{named[name]} and {path} are both called {name!r}; write configs as NAME: PATH")
        named[name] = path
    if not named:
        raise WorkflowError("no configs to run; list them under configs: in a file, and pass it with --configfile")
    return named


def parse(text: str, source: object) -> Any:
    """Read YAML with every value as text: a study called 007 or NO keeps its name."""
    try:
        return yaml.load(text, Loader=yaml.BaseLoader)
    except yaml.YAMLError as error:
        raise WorkflowError(f"{source}: not valid YAML: {error}") from None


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
    if isinstance(value, str) and value:
        yield value
    elif isinstance(value, (dict, list)):
        for item in value.values() if isinstance(value, dict) else value:
            yield from texts(item)


def locate(text: str, base: Path) -> str:
    return os.path.realpath(base / os.path.expanduser(text.replace("\\", "/")))


def files_named(value: Any, base: Path) -> list[str]:
    """Every file that a value in the config names. This needs no list of the keys that hold paths."""
    return sorted({path for text in texts(value) if os.path.isfile(path := locate(text, base))})


def files_in_folders(assays: Any, base: Path) -> list[str]:
    """The contents of the assays that are download folders."""
    sources = assays.values() if isinstance(assays, dict) else []
    paths = [source.get("path") if isinstance(source, dict) else source for source in sources]
    return sorted(str(file) for text in texts(paths) for file in Path(locate(text, base)).rglob("*") if file.is_file())


def with_real_paths(value: Any, base: Path) -> Any:
    if isinstance(value, dict):
        return {key: item if key == "name" else with_real_paths(item, base) for key, item in value.items()}
    if isinstance(value, str) and value and os.path.exists(locate(value, base)):
        return locate(value, base)
    return value
