"""Turn the settings of a batch into studies to prepare and analyses to run."""

from __future__ import annotations

import json
import os
import re
import shutil
import subprocess
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from snakemake.exceptions import WorkflowError

DEFAULTS: dict[str, Any] = {
    "configs": [],
    "seeds": 1,
    "variants": {},
    "split": False,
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
        self.split = yes_or_no("split", settings["split"])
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
        as_written = self._ask([str(path)])
        studies = [self._add_study(path, study) for study in as_written["studies"]]
        for variant, overrides in variants.items():
            arguments = [str(path), *set_flags(overrides)]
            folder = f"{name}/{plain(variant)}" if variant != "" else name
            if self.split:
                listing = self._ask([*arguments, "--split"])
                for part in listing["parts"]:
                    job = Job(arguments + set_flags(part["set"]), listing["files"], studies)
                    self._add_analysis(f"{folder}/{plain(part['value'])}", job)
            else:
                listing = self._ask(arguments) if overrides else as_written
                self._add_analysis(folder, Job(arguments, listing["files"], studies))

    def _add_analysis(self, folder: str, job: Job) -> None:
        if folder in self.analyses:
            raise WorkflowError(f"two variants or values would share the folder {folder}; rename one")
        self.analyses[folder] = job

    def _add_study(self, config: Path, study: dict[str, Any]) -> str:
        """Configs that agree on what a study reads, and how, share one job."""
        key = f"{plain(study['name'])}-{study['key']}"
        self.studies.setdefault(key, Job([str(config), f"--study={study['name']}"], study["files"], []))
        return key

    def _ask(self, arguments: list[str]) -> dict[str, Any]:
        """Only the program knows all the files that a config makes it read."""
        answer = subprocess.run(
            [self.program, "inputs", *arguments],
            env={**os.environ, "INTEGRATE_CACHE": self.cache},
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            check=False,
        )
        if answer.returncode != 0:
            raise WorkflowError(answer.stderr.strip() or f"{self.program} inputs failed on {arguments[0]}")
        return json.loads(answer.stdout)


def set_flags(overrides: Any) -> list[str]:
    return [word for override in as_list(overrides) for word in ("--set", str(override))]


def find_program(name: str) -> str:
    found = shutil.which(os.path.expanduser(name))
    if found is None:
        raise WorkflowError(f"cannot find the program {name!r}; put it on the PATH, or set integrate: to its path")
    return os.path.abspath(found)


def whole(key: str, value: Any, least: int = 1) -> int:
    if not str(value).isdecimal() or int(value) < least:
        raise WorkflowError(f"{key}: {value!r} is not a whole number of at least {least}")
    return int(value)


def yes_or_no(key: str, value: Any) -> bool:
    if str(value).lower() not in ("true", "false"):
        raise WorkflowError(f"{key}: {value!r} is neither true nor false")
    return str(value).lower() == "true"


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
