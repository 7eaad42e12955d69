import gc


def pytest_collection_finish():
    gc.freeze()  # the collector need not look through the modules again and again


def pytest_addoption(parser):
    parser.addoption(
        "--histories",
        type=int,
        default=0,
        help="Also run this many longer random histories of one output folder.",
    )
