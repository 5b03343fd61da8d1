"""The TypeScript example, on types that openapi-typescript makes with its defaults."""

import os
import shutil
import subprocess

from tests.support import node
from tests.support.openapi import COMMITTED
from tests.support.shared import ROOT


def test_the_example_compiles_and_sells_as_a_broker(api, tmp_path):
    (tmp_path / "node_modules").symlink_to(node.packages())
    (tmp_path / "package.json").write_text('{"type": "module"}')
    shutil.copy(ROOT / "docs" / "example.ts", tmp_path)
    contract_id = api.model_contract()
    api.publish(contract_id, expense_ratio=0.1)
    variables = {"TAILQUOTE_URL": api.url, "TAILQUOTE_KEY": api.with_role("broker").key}

    def run(*command):
        done = subprocess.run(
            command, cwd=tmp_path, env=os.environ | variables, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stdout + done.stderr
        return done.stdout

    run("node_modules/.bin/openapi-typescript", COMMITTED, "-o", "tailquote.ts")
    run("node_modules/.bin/tsc", "--strict", "--skipLibCheck", "--module", "nodenext", "example.ts")
    premium = api.quote(contract_id, attachment=20, limit=30, expense_ratio=0.1)["premium"]
    assert run("node", "example.js", contract_id).splitlines() == [
        f"quote.created: open at {premium:.2f}",
        f"quote.bound: bound at {premium:.2f}",
        "quote.created: referred, with no price",
        "quote.referred: referred, with no price",
    ]
