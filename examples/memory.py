"""Store the paper's small scenario, and retrieve from erased, blurred and wrong symbols."""

import numpy as np

import gbnn_graph as gg

rng = np.random.default_rng(1)
messages = rng.integers(128, size=(5000, 8))
memory = gg.GBNN(clusters=8, size=128)
memory.store(messages)
print(memory)

message = messages[1].tolist()
print("stored:", message)
a, b, c, *rest = message
for name, probe, errors in (
    ("erased", [a, b, c, None, None, None, None, None], 0),
    ("blurred", [a, b, {c, 0, 1}, None, None, None, None, None], 0),
    ("wrong", [a, (b + 1) % 128, (c + 1) % 128, *rest], 2),
):
    answer = memory.retrieve(probe, errors=errors)
    print(f"{name}: {probe} gives {answer.message}{', among others' if answer.ambiguous else ''}")

erased = rng.random(messages.shape).argsort(axis=1) < 6
print("\nWith 6 of the 8 symbols erased:")
for method in ("random", "ff", "algorithm2", "likeliest"):
    answers = memory.retrieve_many(messages, erased=erased, method=method, seed=1)
    print(f"  {method:12}{(answers.messages == messages).all(axis=1).mean():.1%} retrieved")
