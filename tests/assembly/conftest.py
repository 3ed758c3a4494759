import pytest
from assembly.islands import CASE, Passive

import fluxsync


@pytest.fixture
def network():
    return Passive(fluxsync.powerflow(CASE))
