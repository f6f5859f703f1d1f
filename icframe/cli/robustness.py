"""Estimate how far each rank can be trusted, by Monte Carlo simulation."""

import argparse

from icframe.cli import arguments


def add_arguments(parser: argparse.ArgumentParser) -> None:
    arguments.add_study(parser)
    arguments.add_method(parser)
    parser.add_argument(
        "--draws", type=int, metavar="N", help="the number of Monte Carlo draws (default 1,000)"
    )
    parser.add_argument(
        "--seed", type=int, metavar="S", help="the seed of the random numbers (default 0)"
    )
    for name, what in (
        ("weight", "weight"),
        ("measurement", "value of the data"),
        ("rate", "of a valuer's rates"),
    ):
        parser.add_argument(
            f"--{name}-noise",
            type=float,
            metavar="F",
            help=f"multiply each {what} by a draw from [1 - F, 1 + F]",
        )
    parser.add_argument(
        "--leave-out",
        action="store_true",
        default=None,
        help="leave one indicator out of each draw",
    )
    arguments.add_steps(parser, "that a draw may use in place of the method's own")
    parser.add_argument(
        "--top", type=int, metavar="K", help="how many leading entities count as the top"
    )
    parser.add_argument(
        "--pair", nargs=2, metavar=("A", "B"), help="print the chance that A beats B"
    )
    parser.add_argument(
        "--first", metavar="ENTITY", help="find the weights that would put this entity first"
    )
    arguments.add_workers(parser)
    parser.add_argument(
        "--chunk-size", type=int, metavar="N", help="draws to hold in memory at once"
    )
    arguments.add_period(parser)
    arguments.add_output(
        parser, "ranks, sensitivity, pairs, first_weights, failures, findings, notes"
    )
    arguments.add_report(parser)


def execute(args: argparse.Namespace) -> None:
    from icframe.cli import output, overviews
    from icframe.comparison.uncertainty.robustness import robustness

    study = arguments.study_of(args)
    keys = (
        "draws",
        "seed",
        "weight_noise",
        "measurement_noise",
        "rate_noise",
        "leave_out",
        "normaliser",
        "weighter",
        "aggregator",
        "top",
        "first",
        "chunk_size",
    )
    found = robustness(
        study,
        args.method,
        **{key: getattr(args, key) for key in keys},
        **arguments.workers_of(args),
    )
    instead = {"pairs": found.beats(*args.pair)} if args.pair else {}
    args.table = args.table or next(iter(instead), None)
    if args.first is not None:
        instead["first_weights"] = found.first_place(args.period).table

    def tables() -> None:
        if args.first is not None:
            overviews.first_place(found.first_place(args.period), args.all)
        if args.first is None or found.factors:
            overviews.intervals(found, args.period, args.all)

    output.present(found, args, study.title, tables, study, instead)
