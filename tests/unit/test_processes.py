import os
from contextlib import closing

import pytest

from tasks.processes import Processes


def test_a_process_that_dies_costs_only_its_own_call():
    with closing(Processes(1)) as processes:
        first = processes.call(os.getpid)
        with pytest.raises(RuntimeError, match="died"):
            processes.call(os._exit, 1)
        assert processes.call(os.getpid) not in (first, os.getpid())
