import { expect, test } from "bun:test";
import { faultsOf } from "../support/faults.ts";
import { network, table, yaml } from "../support/files.ts";
import { randomDefinitions } from "../support/random-definitions.ts";
import { World } from "../support/world.ts";

const version = (word, more) => network("N", [{ name: "A", script: `echo ${word} §X` }], { symbolTable: "T", ...more });
const BASE = [table({ X: "t" }), version("plain", { schedule: "0 13 * * *", timezone: "UTC" })];

test("each run gets the versions of its business date, or the one that is asked for", async () => {
  const world = await World.with(
    ...BASE,
    version("new", { version: "v2", validFrom: "2027-03-02", validTo: "2027-03-03" }),
    version("trial", { version: "try" }),
    table({ X: "u" }, { version: "2", validFrom: "2027-03-03" }),
  );
  await world.pass("4d");
  await world.activate("N", { version: "TRY" });
  await world.activate("N", { version: "-", date: "2027-03-02" });
  expect(world.started.map(({ run, launch }) => `${run} ${launch.script.slice(5)}`)).toEqual([
    "1 plain t",
    "2 new t",
    "3 new u",
    "4 plain u",
    "5 trial u",
    "6 plain t",
  ]);
  expect((await world.on("N/2/A", "regenerateJcl")).text).toContain("it is the same");
  await expect(world.activate("N", { version: "v3" })).rejects.toThrow("Version v3");
  await expect(world.call("deleteDefinition", { kind: "network", owner: "DEFAULT", name: "N" })).rejects.toThrow(
    "N@v2",
  );
});

test.each([
  [
    [version("a", { version: "1", validTo: "2027-05-01" }), version("b", { version: "2", validFrom: "2027-05-01" })],
    "overlap",
  ],
  [[version("a", { version: "1", schedule: "@daily" })], "that of the unnamed network"],
  [[version("a", { name: "M", version: "1" })], "network DEFAULT/M is not defined"],
  [[version("a", { name: "M", validFrom: "2027-01-01" })], 'need a "version"'],
  [[table({ X: { secret: true } }, { version: "1" })], "secret in both"],
])("%j is refused", (documents, fault) => {
  expect(faultsOf(...BASE, ...documents).join()).toContain(fault);
});

test("every kind can be copied and deleted, and the copy of a scheduled network does not run unasked", async () => {
  const world = new World();
  const documents = randomDefinitions(1);
  await world.call("applyDefinitions", { files: [{ path: "a.yaml", text: yaml(...documents, ...BASE) }] });
  for (const { kind, owner = "SYSDBA", name } of documents.filter((one) => one.kind !== "settings" && !one.version)) {
    await world.call("copyDefinition", { kind, owner, name, toName: "COPY" });
    await expect(world.call("copyDefinition", { kind, owner, name, toName: "copy" })).rejects.toThrow("exists already");
    await world.call("deleteDefinition", { kind, owner, name: "COPY" });
  }
  await world.call("copyDefinition", { kind: "network", owner: "DEFAULT", name: "N", toName: "M" });
  await world.pass("2h");
  expect([(await world.show("N/1")).state, (await world.show("M/1")).state]).toEqual(["ok", "held"]);
});

test("prune deletes nothing while something that stays uses it", async () => {
  const world = await World.with(
    ...BASE,
    network("CALLER", [{ name: "A", network: { owner: "DEFAULT", name: "N" } }], { owner: "HR" }),
  );
  const pruning = world.call("applyDefinitions", {
    files: [{ path: "a.yaml", text: yaml(table({ X: "new" })) }],
    prune: true,
  });
  await expect(pruning).rejects.toThrow("used by network HR/CALLER");
  expect(await world.render()).toBe("echo plain t");
});
