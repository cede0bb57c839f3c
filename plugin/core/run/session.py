"""Runs studies, and keeps models and hydraulics from one run to the next."""

from __future__ import annotations

from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

from ...contract.errors import InputError
from ...contract.files import refuse_overwriting
from ...contract.language import tr
from ...contract.result import Result
from ...contract.study import Study
from ..jobs.job import Job
from ..network.model import Network
from ..network.read import read_network
from ..setup.prepare import Setup, prepare, setup_settings
from ..support.cache import Cache
from ..support.disk_cache import users_disk_cache
from ..support.limits import lack_of_memory_explained
from ..support.monitor import Monitor
from ..support.parallel import Runner, one_blas_thread
from ..support.watch import watched

# Each module has `run(job) -> Result`, and is imported only when it is asked for.
_COMMANDS = {
    "inspect": "survey.inspection",
    "score": "purposes.score",
    "design": "methods.design.command",
    "group": "methods.grouping.command",
    "sites": "survey.sites",
    "split": "survey.split",
    "dmas": "survey.dmas",
    "pack": "pack.command",
    "check": "calibrate.check",
    "calibrate": "calibrate.fit.report.command",
}
_PLACE_METHODS = {
    "svd": "methods.svd.command",
    "coverage": "methods.leaks.command",
    "mean": "methods.leaks.command",
    "locate": "methods.leaks.command",
}


class Session:
    def __init__(self, executor: Executor | None = None, cache: Cache | None = None) -> None:
        self._executor, self._cache = executor, cache or Cache(users_disk_cache())
        self._network: tuple[Any, Network] | None = None
        self._setup: tuple[Any, Setup] | None = None

    def network(self, path: str) -> Network:
        """Read again only if the file has changed."""
        if not path:
            raise InputError(tr("The study names no model."))
        stamp = _stamp(path)
        if self._network is None or self._network[0] != stamp:
            self._network = stamp, read_network(path)
        return self._network[1]

    def job(self, study: Study, monitor: Monitor | None = None, model: Any = None) -> Job:
        """`model` stands in for the study's path: a Network, or WNTR's WaterNetworkModel."""
        if model is None:
            model = self.network(study.model)
        network = model if isinstance(model, Network) else read_network(model)
        if study.output.crs and not network.schematic:
            from ..export.coordinates import check_coordinates

            check_coordinates(network, study.output.crs)
        runner = Runner(self._executor, monitor or Monitor())
        warnings: list[str] = []
        if study.campaign.field_status:
            from ..pack.status import with_field_status

            study, warnings = with_field_status(study)
        job = Job(study, network, self._prepared(study, network), self._cache, runner)
        for warning in warnings:
            job.warn(warning)
        return job

    @lack_of_memory_explained()
    def run(self, study: Study, monitor: Monitor | None = None, model: Any = None) -> Result:
        """Runs the study, and writes its output file if it names one."""
        study.check_complete()
        refuse_overwriting(study.output_paths(), study.input_paths())
        further = (study.fitting.report, study.fitting.changes) * (study.command == "calibrate")
        outputs, output_warnings = [path for path in (study.output.out, *further) if path], []
        for path in outputs:
            from ..export.write import check_target

            output_warnings += check_target(path, study)
        with watched(monitor or Monitor()) as monitor:
            monitor.progress(0.0, tr("Reading the model"))
            job = self.job(study, monitor, model)
            result = _result_of(job)
        if study.how_many.pick and result.layouts:
            result.layout()
        result.warnings += output_warnings
        for path in outputs:
            self.export(result, Path(path), network=job.network)
        return result

    @lack_of_memory_explained()
    def export(
        self,
        result: Result,
        path: Path,
        pick: int | str | None = None,
        network: Network | None = None,
    ) -> list[Path]:
        """A picture, or a result with no sites, needs the network, and reads it unless given."""
        if path.suffix.lower() == ".png":
            from ..export.picture import draw_map

            if pick:
                result = replace(result, study=result.study.changed(pick=str(pick)))
            return draw_map(network or self.job(result.study).network, result, path)
        from ..export.write import check_target, export_result, is_report

        if is_report(path, result.study):
            from ..calibrate.outputs.write import write_comparison

            check_target(path, result.study)
            return write_comparison(result, path, network or self.job(result.study).network)
        if result.study.command == "calibrate" and path.suffix.lower() != ".json":
            from ..calibrate.fit.report.outputs import write_fitted

            check_target(path, result.study)
            return write_fitted(result, path, network or self.job(result.study).network)
        if not (result.sites or result.layouts) and path.suffix.lower() != ".json":
            network = network or self.job(result.study).network
        return export_result(result, path, pick, network)

    def _prepared(self, study: Study, network: Network) -> Setup:
        chosen = setup_settings(study)
        paths = [value.partition("|")[0] for value in chosen.values() if isinstance(value, str)]
        key = network, repr(chosen), [_stamp(path) for path in paths]
        if self._setup is None or self._setup[0] != key:
            self._setup = key, prepare(study, network)
        return self._setup[1]


def _command_of(study: Study) -> Callable[[Job], Result]:
    module = (
        _PLACE_METHODS[study.placement.method]
        if study.command == "place"
        else _COMMANDS[study.command]
    )
    return import_module(f"..{module}", __package__).run


def _result_of(job: Job) -> Result:
    study, run = job.study, _command_of(job.study)
    with one_blas_thread():
        result = run(job)
        if study.leaks.all_purposes and result.layouts:
            from ..purposes.comparison import add_purpose_scores

            add_purpose_scores(job, result)
    return result


def _stamp(path: str) -> tuple[Any, ...]:
    try:
        status = Path(path).stat()
    except OSError:
        return (path,)
    return path, status.st_mtime_ns, status.st_ctime_ns, status.st_size
