import re
from pathlib import Path

PAGE = Path(__file__).parents[2] / "docs" / "optimizer.md"


def test_the_examples_of_the_manual_pass_their_own_assertions():
    examples = re.findall(r"```python\n(.*?)```", PAGE.read_text(encoding="utf-8"), re.DOTALL)
    assert examples
    namespace = {}
    for example in examples:
        assert "assert" in example
        exec(example, namespace)
