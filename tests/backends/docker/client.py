import subprocess


def docker(*words):
    """What the command prints. With no engine it fails: these tests run only when asked for."""
    done = subprocess.run(["docker", *map(str, words)], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout.strip()
