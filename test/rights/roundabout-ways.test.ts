import { describe, expect, test } from "bun:test";
import { network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";
import { BOOK, confining, FIN, files, ORDER, outcome, SALES, scripts, TO_SALES, texts } from "./support.ts";

/** FIN/BOOK has this job, and SAM may only start it. */
async function books(job, ...more) {
  const world = await World.with(
    confining("FIN", "SALES"),
    table({ X: "x", SH: "/bin/sh", "CMDLINE-FAR": "--id §X", KEY: { secret: true, value: "the key" } }, FIN),
    network(
      "BOOK",
      [job].flat().map((one) => ({ name: "POST", ...one })),
      { ...FIN, symbolTable: "T" },
    ),
    ...more,
  );
  await world.call("grantAccess", { ...TO_SALES, access: ["operate"] });
  return { world, sam: await world.user("SAM", SALES) };
}

describe("foreign values", () => {
  test.each([
    ["a macro's p.value", { forEach: "X", macro: "post §{p.value}", env: { K: "§KEY" } }, "1; env"],
    ["command: sudo -u", { command: ["sudo", "-u", "erp", "§X"] }, "env"],
    ["a program that a symbol names", { command: ["§SH", "-c", "post §X"] }, "1; env"],
    ["a CMDLINE- symbol after ssh", { name: "FAR", command: ["ssh", "far", "post"] }, "1;env"],
    ["bash -euxc", { script: 'bash -euxc "post §!Q<X>"' }, "1; env"],
    ["command: sudo bash -euxc", { command: ["sudo", "bash", "-euxc", "post §X"] }, "1; env"],
    ["a macro that lowers the case", { macro: '§{symbol("X").toLowerCase()} now' }, "ENV"],
    ["a pipe on the next line", { script: "echo post §!Q<X> |\n  sh" }, "1; env"],
    ["a pipe after a continued line", { script: "echo post §!Q<X> \\\n  | sh" }, "1; env"],
    ["a pipe into sudo -u erp sh", { script: "echo post §!Q<X> | sudo -u erp sh" }, "1; env"],
    ["a pipe into su - erp", { script: "echo post §!Q<X> | su - erp" }, "1; env"],
    ["a group piped into sh", { script: "{\necho post §!Q<X>\n} | sh" }, "1; env"],
    ["ssh by a variable of options", { script: 'ssh $OPTS far "post §!Q<X>"' }, "1; env"],
    ["sh -c over several lines", { script: "sh -c '\ncd /x\npost §!Q<X>\n'" }, "1; env"],
    ["an option in sh -c over several lines", { script: "sh -c '\ncd /x\nrm §X\n'" }, "-rf"],
    ["an option in ssh after a separator", { script: 'ssh far "cd /x && rm §X"' }, "-rf"],
    ["a command in ssh after a separator", { script: 'ssh far "cd /x; §X"' }, "env"],
    ["command: PATH by env", { command: ["env", "LD_PRELOAD=§X", "post"] }, "tmp/mine.so"],
    ["command: ssh with a path", { command: ["ssh", "far", "cat §X"] }, "/etc/passwd"],
    ["command: ssh with an option", { command: ["ssh", "far", "rm §X"] }, "-rf"],
  ])("are not code or an option through %s", async (_, job, X) => {
    const { world, sam } = await books(job);
    await sam("activate", { ...BOOK, symbols: { X } });
    await world.pass("1m");
    expect(scripts(world)).toEqual([]);
    expect(await texts(world, BOOK)).toMatch(/may not change this job|given at run time/);
  });

  test("a caller's list is not code through a macro's p.value", async () => {
    const { world, sam } = await books({ forEach: "X", macro: "post §{p.value}" });
    await sam(
      "applyDefinitions",
      files(network("ORDER", [{ name: "C", network: { ...FIN, name: "BOOK", set: { X: "1; env" } } }], SALES)),
    );
    await sam("activate", ORDER);
    await world.pass("1m");
    expect(scripts(world)).toEqual([]);
  });

  test.each(["echo §!Q<X> §Y | sh", "bash <<< §Y§!Q<X>", "LD_LIBRARY_PATH=/opt/§Y:§X post"])(
    "a long value hides nothing in %s",
    async (script) => {
      const { world, sam } = await books({ script });
      await sam("activate", {
        ...BOOK,
        symbols: { X: script.startsWith("LD") ? "tmp" : "1; env", Y: "y".repeat(400) },
      });
      await world.pass("1m");
      expect(await texts(world, BOOK)).toContain("may not change this job");
    },
  );

  test("an argument after sh -c's own text is data", async () => {
    const { world, sam } = await books({ command: ["sh", "-c", 'post "$1"', "sh", "§X"] });
    await sam("activate", { ...BOOK, symbols: { X: "Smith & Co" } });
    await world.pass("1m");
    expect(world.order).toEqual(["POST"]);
  });
});

describe("an administrator's definitions", () => {
  test.each([
    ["sysout", { script: "echo /data/in.csv", endOfJob: { ok: [{ symbol: "FILE", fromSysout: "(/data.*)" }] } }],
    ["a routine", { routine: "find" }],
  ])("hand a path from %s to another owner, in a home without users", async (_, job) => {
    const world = await World.with(
      routine("find", 'await api.symbols.set({ symbols: { FILE: "/data/in.csv" } });'),
      network("BOOK", [{ name: "POST", script: "load §FILE" }], FIN),
      network(
        "ORDER",
        [
          { name: "FIND", ...job },
          { name: "C", after: "FIND", network: { ...FIN, name: "BOOK", set: { FILE: "§FILE" } } },
        ],
        SALES,
      ),
    );
    await world.call("activate", ORDER);
    await world.pass("1m");
    expect((await world.call("showRun", { ...BOOK, run: 1 })).jobs[0]).toMatchObject({ state: "ok" });
  });

  test("regenerate with the administrator's text in a run that a user wrote", async () => {
    const { world, sam } = await books({ script: "x" }, { kind: "member", ...FIN, name: "M", text: "echo fin" });
    await sam("applyDefinitions", files(network("ORDER", [{ name: "A", script: "exit 1" }], SALES)));
    await sam("activate", ORDER);
    await world.pass("1m");
    await world.apply(network("ORDER", [{ name: "A", script: "#EOR-INCL MEMBER=M LIBRARY=FIN" }], SALES));
    expect(await outcome(world.call("regenerateJcl", { ...ORDER, run: 1, job: "A" }))).toBe("done");
  });
});

describe("authority", () => {
  test("a user's table does not choose the script file that has an administrator's rights", async () => {
    const { world, sam } = await books(
      { script: "x" },
      { kind: "member", owner: "HR", name: "LOGON", text: "login hr-only-text" },
      table({ DIR: "/opt/sales" }, SALES),
      network("ORDER", [{ name: "A", scriptFile: "§DIR/run.sh" }], { ...SALES, symbolTable: "T" }),
    );
    const text = "#EOR-INCL MEMBER=LOGON LIBRARY=HR\n";
    world.node.files.set("/tmp/sam/run.sh", { sizeBytes: text.length, modifiedAtMs: 0, text });
    await sam("applyDefinitions", files(table({ DIR: "/tmp/sam" }, SALES)));
    expect(JSON.stringify(await sam("renderJcl", { ...ORDER, job: "A" }).catch(String))).not.toContain("hr-only-text");
  });

  test("an author who has lost every right to change networks no longer counts", async () => {
    const { world, sam } = await books({ script: "x" });
    await world.call("revokeAccess", TO_SALES);
    await world.call("grantAccess", { ...BOOK, granteeType: "user", grantee: "SAM", access: ["operate"] });
    await sam("applyDefinitions", files(network("ORDER", [{ name: "C", network: { ...FIN, name: "BOOK" } }], SALES)));
    const none = Object.fromEntries(
      ["networks", "jobs", "prerequisites", "endOfJob", "jcl", "descriptions", "activeJcl"].map((one) => [one, "none"]),
    );
    await world.call("saveUser", { user: "SAM", rights: { ...none, activate: "no" } });
    await world.call("activate", ORDER);
    await world.pass("1m");
    expect(world.order).toEqual([]);
  });

  test.each([false, true])(
    "a former secret blanks nothing in the run of an owner who has revoked the grant (table deleted: %p)",
    async (deletes) => {
      const { world, sam } = await books({ script: "post invoice-4711", log: { jcl: true } });
      const wait = { name: "A", script: "sleep 1h" };
      const call = { name: "C", dummy: true, endOfJob: { ok: [{ activate: BOOK }] } };
      await sam(
        "applyDefinitions",
        files(
          table({ W: ["invoice-4711", "Ended ok"] }, SALES),
          network("ORDER", [wait, call], { ...SALES, symbolTable: "T" }),
        ),
      );
      await sam("activate", ORDER);
      await world.pass("1m");
      await world.call("revokeAccess", TO_SALES);
      const before = await texts(world, BOOK);
      await sam("applyDefinitions", files(table({ W: { secret: true } }, SALES), network("ORDER", [wait], SALES)));
      if (deletes) await sam("deleteDefinition", { kind: "symbols", ...SALES, name: "T" });
      await world.pass("2h");
      expect([
        await texts(world, BOOK),
        (await world.call("showJcl", { ...BOOK, run: 1, job: "POST", attempt: 1 })).jcl,
      ]).toEqual([before, "post invoice-4711"]);
    },
  );

  test("a revoked caller's cyclic job and recovery start nothing", async () => {
    const { world, sam } = await books({ script: "x" });
    await sam(
      "applyDefinitions",
      files(
        network(
          "ORDER",
          [
            { name: "C", network: { ...FIN, name: "BOOK" }, cyclic: { every: "10m", count: 3 } },
            { name: "F", script: "sleep 5m\nexit 1", endOfJob: { notOk: [{ recover: BOOK }, { activate: BOOK }] } },
          ],
          SALES,
        ),
      ),
    );
    await sam("activate", ORDER);
    await world.pass("1m");
    await world.call("revokeAccess", TO_SALES);
    await world.restart("1m");
    await world.pass("1h");
    await sam("steerRun", { ...ORDER, run: 1, action: "rerun" });
    await world.pass("1h");
    expect(world.order.filter((job) => job === "POST")).toEqual(["POST"]);
  });
});

test("a caller's apply does not stop the called owner's other jobs", async () => {
  const world = await World.with(
    { kind: "node", name: "db1", type: "ssh", host: "127.0.0.1", user: "fin" },
    {
      kind: "settings",
      grants: [
        { ...FIN, nodes: ["db1"] },
        { ...SALES, submitUsers: ["sales"] },
      ],
    },
    network("BOOK", [{ name: "POST", node: "db1", script: "echo x" }], FIN),
    network("CLOSE", [{ name: "A", script: "echo x" }], FIN),
  );
  const close = async () => {
    const { run } = await world.call("activate", { ...FIN, network: "CLOSE" });
    await world.pass("1m");
    return (await world.call("showRun", { ...FIN, network: "CLOSE", run })).jobs[0].message;
  };
  await world.call("grantAccess", { ...TO_SALES, access: ["operate"] });
  const sam = await world.user("SAM", SALES);
  const results = [await close()];
  await sam("applyDefinitions", files(network("N", [{ name: "C", network: { ...FIN, name: "BOOK" } }], SALES)));
  results.push(await close());
  await sam("deleteDefinition", { kind: "network", ...SALES, name: "N" });
  await world.call("revokeAccess", TO_SALES);
  await world.call("deleteUser", { user: "SAM" });
  await world.restart();
  results.push(await close());
  expect(results).toEqual(["Ended ok", "Ended ok", "Ended ok"]);
});

test("a user manager may manage those who hold the same grant, and nobody who holds more", async () => {
  const { world } = await books({ script: "x" });
  const boss = await world.user("BOSS", { ...SALES, rights: { users: "delete" } });
  expect(await outcome(boss("saveUser", { user: "NEW", ...SALES }))).toBe("done");
  await world.call("grantAccess", { ...BOOK, granteeType: "user", grantee: "NEW", access: ["write"] });
  expect(await outcome(boss("setPassword", { user: "NEW", password: "long enough" }))).not.toBe("done");
});
