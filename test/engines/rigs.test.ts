import { describe, expect, test } from "bun:test";
import { join } from "node:path";
import { atEnd, eventually, folder, isRunning, linesOf } from "../support/files.ts";
import {
  hasEngines,
  provokeNodeFailure,
  provokePreemption,
  provokeTimeout,
  reaches,
  stateOf,
  submit,
} from "../support/slurm.ts";
import { Sshd } from "../support/sshd.ts";

async function ssh(sshd, command) {
  const { host, port, user, identityFile, knownHostsFile, configFile } = sshd.definition;
  const options = [
    `UserKnownHostsFile="${knownHostsFile}"`,
    "StrictHostKeyChecking=yes",
    "BatchMode=yes",
    "IdentityAgent=none",
  ].flatMap((option) => ["-o", option]);
  const child = Bun.spawn(
    ["ssh", "-F", configFile, "-i", identityFile, ...options, "-p", `${port}`, "-l", user, host, command],
    { stdio: ["ignore", "pipe", "pipe"] },
  );
  return { output: await child.stdout.text(), errors: await child.stderr.text(), status: await child.exited };
}

describe.skipIf(!hasEngines)("the tests' sshd", () => {
  test("gives sessions a home of their own and the cluster, and counts logins", async () => {
    const sshd = await Sshd.start();
    expect((await ssh(sshd, "echo ~; sinfo -h -o %P")).output).toBe(`${sshd.home}\nbatch*\nurgent\n`);
    expect(sshd.logins).toBe(1);
  });

  test("a cut breaks the connection and spares a detached job", async () => {
    const sshd = await Sshd.start();
    const session = ssh(sshd, "setsid sleep 60 >/dev/null 2>&1 & echo $! >~/pid; while echo; do sleep 0.1; done");
    const pid = Number(await eventually(() => linesOf(join(sshd.home, "pid"))[0]));
    atEnd(() => process.kill(pid));
    await sshd.cut();
    expect((await session).status).toBe(255);
    expect(isRunning(pid)).toBe(true);
    expect((await ssh(sshd, "true")).status).toBe(0);
  });

  test("stops, and comes back on the same port", async () => {
    const sshd = await Sshd.start();
    await sshd.stop();
    expect((await ssh(sshd, "true")).errors).toContain("Connection refused");
    await sshd.restart();
    expect((await ssh(sshd, "true")).status).toBe(0);
  });

  test("changes its host key", async () => {
    const sshd = await Sshd.start();
    await sshd.changeHostKey();
    expect((await ssh(sshd, "true")).errors).toContain("IDENTIFICATION HAS CHANGED");
  });

  test("a protected key is of no use without its passphrase", async () => {
    const sshd = await Sshd.start();
    sshd.protectKey("open sesame");
    expect((await ssh(sshd, "true")).errors).toContain("Permission denied");
    expect(sshd.logins).toBe(0);
  });
});

describe.skipIf(!hasEngines)("the tests' Slurm", () => {
  test.each([
    ["NODE_FAIL", provokeNodeFailure],
    ["PREEMPTED", provokePreemption],
    ["TIMEOUT", provokeTimeout],
  ])("ends a job as %s", async (state, provoke) => {
    const id = await submit("sleep 120", "--no-requeue");
    await provoke(id);
    expect(await stateOf(id)).toBe(state);
  });

  test("runs 16 jobs at once, each with the memory it asks for", async () => {
    const seen = join(folder(), "seen");
    const script = `echo $SLURM_MEM_PER_NODE >>${seen}; until [ $(wc -l <${seen}) = 16 ]; do sleep 0.1; done`;
    const ids = await Promise.all(Array.from({ length: 16 }, () => submit(script, "--mem=500M")));
    for (const id of ids) await reaches(id, "COMPLETED");
    expect(linesOf(seen)).toEqual(Array(16).fill("500"));
  });
});
