import numpy as np
import pytest

from rentlab import InputError
from rentlab.publishing import ClaimError, Claims, ledger, record

HEADER = "id,where,what,printed,status,tolerance,note\n"
ROWS = """rent,T1,A rent,1.50,reproduced,,
wide,T1,A sum,100,reproduced,5,Rounded inputs
holds,P1,A proposition,,reproduced,,
slip,T2,A slope,4.1,differs,,A misprint
wrong,S2,A remark,,differs,,It fails
tuned,T3,A price,9,calibrated,,We chose the level
data-1,T4,An estimate,0.3,needs-data,,Private data
data-2,T4,Another,0.7,needs-data,,Private data
"""


@pytest.fixture
def ledger_of(tmp_path, monkeypatch):
    monkeypatch.setattr(ledger, "DATA", tmp_path)
    monkeypatch.setattr(record, "claims", {})
    (tmp_path / "toy").mkdir()

    def write(rows):
        (tmp_path / "toy" / "claims.csv").write_text(HEADER + rows)
        return Claims("toy")

    return write


def test_checked_claims_are_recorded_and_tabled(ledger_of):
    claims = ledger_of(ROWS)
    claims.reproduced("rent", 1.504)
    claims.reproduced("wide", 96)
    claims.reproduced("holds", np.True_)
    claims.differs("slip", 6.7, 6.7000001)
    claims.differs("wrong", False, False)
    claims.calibrated("tuned", 9.4)
    claims.needs_data("data-*", [1.1, 2.0], [1, 2], 0.2)
    shown = ["1.504", "96", "holds", "6.70", "does not hold", "9.4", "–", "–"]
    assert list(claims.table()["computed"]) == shown
    assert [c["computed"] for c in record.claims.values()][:4] == [1.504, 96, None, 6.7]


@pytest.mark.parametrize(
    ("method", "arguments", "words"),
    [
        ("reproduced", ("rent", 1.506), "printed 1.50, computed 1.506"),
        ("reproduced", ("wide", 94), "allowed ±5"),
        ("reproduced", ("rent", np.nan), "value is nan"),
        ("reproduced", ("rent", True), "needs a number"),
        ("reproduced", ("holds", 0.3), "needs True or False"),
        ("reproduced", ("holds", False), "does not hold"),
        ("reproduced", ("tuned", 9), "ledger says calibrated"),
        ("reproduced", ("absent", 1), "no claim 'absent'"),
        ("calibrated", ("tuned", 9.6), "printed 9"),
        ("differs", ("slip", 6.7, 6.8), "routes disagree"),
        ("differs", ("slip", 4.1, 4.1), "agrees"),
        ("differs", ("wrong", False, True, 1), "routes disagree"),
        ("needs_data", ("data-*", [1.3, 2], [1, 2], 0.2), "not within"),
        ("needs_data", ("data-*", np.nan, 1, 0.2), "not within"),
        ("needs_data", ("data-*", 1, 1, np.inf), "not within"),
        ("needs_data", ("rent", 1, 1, 1), "ledger says reproduced"),
        ("table", ("rent",), "not been checked"),
    ],
)
def test_checks_can_fail(ledger_of, method, arguments, words):
    with pytest.raises(ClaimError, match=words):
        getattr(ledger_of(ROWS), method)(*arguments)
    assert not record.claims


@pytest.mark.parametrize(
    ("row", "words"),
    [
        ("a,T,x,1,reproduced,0.5,", "needs a note"),
        ("a,T,x,1,fine,,", "status 'fine'"),
        ("a,T,x,1%,reproduced,,", "'1%' where a number belongs"),
        ("a,T,x,1", "has 4 fields"),
        ("a,T,x,1,reproduced,,\na,T,x,2,reproduced,,", "line 3: 'a' is listed twice"),
    ],
)
def test_a_bad_ledger_is_refused(ledger_of, row, words):
    with pytest.raises(InputError, match=words):
        ledger_of(row)
