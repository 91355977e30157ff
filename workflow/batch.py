"""Turn the settings of a batch into studies to prepare and analyses to run."""

from __future__ import annotations

import hashlib
import json
import os
import re
import shutil
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from inputs import files_named, parse, read_config, with_real_paths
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
                dotted, _, value = override.partition("=")
                named.append({dotted.strip().rpartition(".")[2]: parse(value, f"variant {variant}")})
            files = [str(path), *self._inputs(named, path.parent)]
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
        self.studies.setdefault(key, Job([str(config), f"--study={study['name']}"], self._inputs(read, base), []))
        return key

    def _inputs(self, named: Any, base: Path) -> list[str]:
        """A download's folder may also hold what the batch itself writes."""
        written = [os.path.realpath(f"{self.out}/{part}") for part in ("runs", "collected", "logs", "prepared")]
        written.append(os.path.realpath(self.cache))
        return sorted(file for file in files_named(named, base) if not any(map(Path(file).is_relative_to, written)))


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
