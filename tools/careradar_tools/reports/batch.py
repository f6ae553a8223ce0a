"""`analyze` over its files: to the terminal, and to a broker."""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext

from careradar.analysis import Analyzer, with_file
from careradar.outputs.mqtt.connection import BrokerError
from careradar.outputs.mqtt.publisher import Publisher
from careradar.pipeline import Pipeline
from careradar.records import Record
from careradar.sources.input_file import Progress
from careradar_tools.console import print_json
from careradar_tools.reports.each_file import for_each_file
from careradar_tools.reports.findings import Findings


def analyze_files(
    paths: Sequence[str], analyzer: Analyzer, *, as_json: bool, broker: str | None
) -> None:
    def records_of(path: str, on_progress: Progress) -> Iterator[Record]:
        with analyzer.open(path, on_progress) as analysis:
            if not as_json:
                print(path, flush=True)
            yield from Pipeline(analysis.settings).run(analysis.frames)

    def analyze(path: str, on_progress: Progress) -> None:
        findings = Findings()
        for record in records_of(path, on_progress):
            if as_json:
                print_json(with_file(record, path))
            else:
                for line in findings.lines_for(record.to_dict()):
                    print(line, flush=True)
            if publisher:
                publisher.publish(record, path)

    with Publisher(broker) if broker is not None else nullcontext() as publisher:
        for_each_file(paths, analyze, fatal=(BrokerError,))
