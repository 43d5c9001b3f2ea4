"""Gossip: a node asks its neighbours for an item, and keeps what it gets for a while, so that it can answer in turn.

    driftcast run small --program 'python3 examples/gossip.py'
"""
import base64
import json
import random
import sys

SECOND = 1_000_000
settings = {"attempts": 5, "timeout": 2, "keepTime": 100}  # programSettings may change these; times are seconds
items = {}  # name: size
wanted = {}  # request: name
timers = []  # (time, function, arguments)
outputs = []


def after(seconds, function, *arguments):
    timers.append((now + round(seconds * SECOND), function, arguments))


def send(to, message, padding=0):
    frame = json.dumps(message).encode() + b" " * padding
    outputs.append({"kind": "send", "to": to, "data": base64.b64encode(frame).decode()})


def ask(request, attempt):
    if request not in wanted:
        return
    if wanted[request] in items:
        del wanted[request]
        outputs.append({"kind": "solved", "request": request})
    elif attempt > settings["attempts"]:
        del wanted[request]
        outputs.append({"kind": "failed", "request": request, "reason": "no-reply"})
    else:
        send(None, {"want": wanted[request], "from": node})
        after(settings["timeout"], ask, request, attempt + 1)


def forget(name):
    del items[name]
    outputs.append({"kind": "released", "name": name})


def hear(message):
    if message.get("want") in items:
        name = message["want"]
        # Several neighbours may hold it, so each waits a moment. The padding stands for the item's bytes.
        after(random.uniform(0, 0.01), send, message["from"], {"have": name, "size": items[name]}, items[name])
    elif "have" in message and message["have"] not in items:
        name = message["have"]
        items[name] = message["size"]
        outputs.append({"kind": "acquired", "name": name})
        after(settings["keepTime"], forget, name)
        for request in [request for request in wanted if wanted[request] == name]:
            ask(request, 1)


for line in sys.stdin:
    wake = json.loads(line)
    now = wake["now"]
    for given in wake["inputs"]:
        if given["kind"] == "start":
            node = given["node"]
            settings.update(given["settings"])
            random.seed(f"{given['seed']} {node} {given['boot']}")
        elif given["kind"] == "copy":
            items[given["name"]] = given["size"]
        elif given["kind"] == "request":
            wanted[given["request"]] = given["name"]
            ask(given["request"], 1)
        elif given["kind"] == "frame":
            hear(json.loads(base64.b64decode(given["data"])))
    due = [timer for timer in timers if timer[0] <= now]
    timers = [timer for timer in timers if timer[0] > now]
    for _, function, arguments in due:
        function(*arguments)
    deadline = min((timer[0] for timer in timers), default=None)
    print(json.dumps({"outputs": outputs, "deadline": deadline}), flush=True)
    outputs.clear()
