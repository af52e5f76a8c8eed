import { expect, test } from "bun:test";
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as fc from "fast-check";
import { parseDefinitions } from "../../src/definitions/parse/parse-definitions.ts";
import { excerptOf, textOfDefinition } from "../../src/exchange/draft-text.ts";
import { masterSymbols } from "../../src/monitor/symbols/master-symbols.ts";
import { ROOT } from "../support/binary.ts";
import { network, routine, table } from "../support/files.ts";
import { World } from "../support/world.ts";

const N = { kind: "network", owner: "DEFAULT", name: "N" };
const TWO_JOBS = network("N", [
  { name: "A", script: "echo a" },
  { name: "B", after: "A", macro: "echo b\n" },
]);
const read = (text) => parseDefinitions([{ path: "x.yaml", text }]).located.map(({ definition }) => definition);

async function edit(world, address, change, more = {}) {
  const { text, version } = await world.call("openDraft", address);
  return world.call("saveDraft", { ...address, version, text: change(text), ...more });
}

test("every definition of the manual reads back from its draft unchanged", () => {
  const texts = readdirSync(join(ROOT, "docs"))
    .filter((name) => name.endsWith(".md"))
    .flatMap((name) =>
      [...readFileSync(join(ROOT, "docs", name), "utf8").matchAll(/```yaml\n([\s\S]*?)```/g)].map(([, text]) => text),
    );
  const definitions = texts.flatMap(read);
  expect(definitions.length).toBeGreaterThan(15);
  for (const definition of definitions) expect(read(textOfDefinition(definition))).toEqual([definition]);
});

test("any text comes through the JCL editor as it was typed", () => {
  const [master] = read(JSON.stringify(TWO_JOBS));
  const piece = fc.constantFrom("\n", " ", "  ", "\t", "#", "- ", ": ", "---", "|", '"', "echo", "ü", "\u2028", "$&");
  const texts = fc
    .array(piece, { maxLength: 12 })
    .map((pieces) => pieces.join(""))
    .filter((text) => text.trim() !== "");
  fc.assert(
    fc.property(texts, fc.constantFrom(0, 1), (text, index) => {
      const [edited] = read(excerptOf(master, { job: master.jobs[index].name, part: "jcl" }).embed(text).whole);
      expect(edited.jobs).toEqual(
        master.jobs.with(index, { ...master.jobs[index], [index ? "macro" : "script"]: text }),
      );
    }),
    { seed: Number(process.env.SEED ?? 1), numRuns: 400 },
  );
});

test.each([
  [{}, (text) => text.replace("after:", "afer:"), 10],
  [{ job: "B", part: "job" }, (text) => `${text}timeout: soon\n`, 6],
  [{ job: "B", part: "jcl" }, (text) => `${text}\n§ if (\n§ }}\n`, 4],
  [{ job: "B", part: "input", add: true }, () => "# a file\nfiel: x\n", 2],
  [{ part: "job", add: true }, () => "script: x\nname: a\n", 2],
  [{ kind: "routine", name: "r" }, (text) => text.replace("return", "return )"), 2],
  [{ kind: "user", name: "U", add: true }, (text) => text.replace("{}", "{ cancl: no }"), 7],
])("a fault in the draft %j names its line there", async (address, change, line) => {
  const world = await World.with(TWO_JOBS, routine("r", "return 0"));
  const { faults } = await edit(world, { ...N, ...address }, change).catch((error) => error);
  expect(faults[0].line).toBe(line);
});

test.each(["network", "symbols", "calendar", "schedule", "member", "resource", "routine", "user"])(
  "the template of a %s can be saved, once",
  async (kind) => {
    const world = new World();
    const address = { ...N, kind, add: true };
    await edit(world, address, String, { check: true });
    expect((await edit(world, address, String)).definitions).toMatchObject([{ kind, name: "N", result: "added" }]);
    await expect(edit(world, address, String)).rejects.toThrow("already");
  },
);

test("a draft neither overwrites another's change nor becomes another object", async () => {
  const world = await World.with(TWO_JOBS);
  const { text, version } = await world.call("openDraft", N);
  await edit(world, { ...N, part: "description" }, () => "Theirs");
  await expect(world.call("saveDraft", { ...N, text, version })).rejects.toThrow(
    "Somebody has changed network DEFAULT/N",
  );
  await expect(edit(world, N, (whole) => whole.replace("name: N", "name: M"))).rejects.toThrow("as they were");
  expect((await world.call("listNetworks")).networks).toMatchObject([{ network: "N", description: "Theirs" }]);
});

test("a secret is not in the draft, and keeps its value", async () => {
  const world = await World.with(table({ PW: { secret: true, value: "open-sesame" }, X: "1" }));
  const stored = () => masterSymbols(world.monitor.view(), "DEFAULT", "T").map(({ definition }) => definition.value);
  const [sealed] = stored();
  await edit(world, { ...N, kind: "symbols", name: "T" }, (text) => {
    expect(text).not.toContain("value");
    return text.replace('"1"', "2");
  });
  expect(stored()).toEqual([sealed, "2"]);
});

test("the editor asks for the same rights and submit users as apply", async () => {
  const world = await World.with(TWO_JOBS);
  const call = await world.user("PLANNER", { rights: { jcl: "read" } });
  const change = (from, to) => edit({ call }, N, (text) => text.replace(from, to));
  await expect(change("name: A\n", "name: A\n    estimate: 1m\n")).rejects.toThrow("until an administrator names");
  await world.apply({ kind: "settings", grants: [{ owner: "DEFAULT", submitUsers: ["batch"] }] });
  await change("name: A\n", "name: A\n    estimate: 1m\n");
  await expect(change("echo a", "echo mine")).rejects.toThrow("lacks the right jcl:write");
  await expect(change("name: A\n", "name: A\n    submitUser: root\n")).rejects.toMatchObject({
    faults: [{ text: expect.stringContaining("may not submit as root") }],
  });
});
